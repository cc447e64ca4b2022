use tactus_record::{Channel, ChannelId, Chunk, DeviceId, Item, Reason, Signal, Site};

#[test]
fn an_item_is_renumbered_only_if_each_of_its_ids_has_a_counterpart() {
    let channel = |id, device| Item::Channel(Channel::new(ChannelId(id), DeviceId(device), Signal::Ecg));
    let samples = |id| Item::Samples(Chunk::single(ChannelId(id), 0.0, &[1.0]));
    let renumbered =
        |item: Item| item.renumbered(|id| (id.0 == 0).then_some(DeviceId(3)), |id| Some(ChannelId(id.0 + 10)));
    assert_eq!(renumbered(channel(1, 0)), Some(channel(11, 3)));
    assert_eq!(renumbered(samples(1)), Some(samples(11)));
    assert_eq!(renumbered(channel(1, 1)), None);
}

#[test]
fn reasons_and_sites_keep_their_stored_places() {
    let reasons = "[NoSensor, NoData, Settling, LinkLost, PacketsLost, Interrupted, Damaged, NoContact, NotWorn, \
        Clipping, Noise, Motion, WeakSignal, Unsure, OutOfRange, SensorFault, TooShort, TooManyExcluded, Uncalibrated, \
        MarkedNoise, Averaged]";
    assert_eq!(format!("{:?}", &Reason::ALL[..21]), reasons);
    let sites = "[Unknown, Chest, Wrist, Arm, Finger, Head, Hip, Pocket, Leg, Ankle]";
    assert_eq!(format!("{:?}", &Site::ALL[..10]), sites);
}
