//! Model files: that the shipped ones agree with the code, and that any other is refused.

use fastrand::Rng;
use std::path::Path;
use tactus_analysis::model::{Bits, Fault, FixedPoint, Model, Network, Spec};
use tactus_analysis::{ecg, holter, motion, rhythm, sleep};

const SPEC: Spec = Spec { file: "example.model", data: "simulated", inputs: "rate step*5", outputs: "calm busy" };

fn shipped() -> Vec<Spec> {
    let mut specs = vec![ecg::fitting::SHAPE, ecg::fitting::CONTEXT, rhythm::fitting::JUDGE, motion::fitting::MOVEMENT];
    specs.extend([holter::fitting::TYPES, holter::fitting::QRS_LIMITS, holter::fitting::SLOW_LIMITS]);
    specs.push(tactus_analysis::ppg::fitting::TRACKER);
    specs.extend(sleep::fitting::Models::specs());
    specs.push(sleep::fitting::DISTURBED);
    specs.extend([rhythm::fitting::DISORDER, tactus_analysis::danger::fitting::FAST_WIDE]);
    specs
}

fn random(widths: &[usize], rng: &mut Rng) -> Network {
    let mut network = Network::zeros(widths);
    network.weights_mut().fill_with(|| 2.0 * rng.f32() - 1.0);
    network
}

#[test]
fn every_shipped_file_agrees_with_the_code() {
    for spec in shipped() {
        let bytes = std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(spec.file)).unwrap();
        assert_eq!(Model::read(&spec, &bytes).err(), None, "{}", spec.file);
    }
}

#[test]
fn a_file_with_other_names_is_refused() {
    let bytes = Model::from(Network::zeros(&[6, 2])).write(&SPEC, Bits::Eight);
    let fault = |spec: Spec| Model::read(&spec, &bytes).err();
    assert_eq!(fault(SPEC), None);
    assert_eq!(fault(Spec { data: "steps", ..SPEC }), Some(Fault::OtherData));
    assert_eq!(fault(Spec { inputs: "step*5 rate", ..SPEC }), Some(Fault::OtherInputs));
    assert_eq!(fault(Spec { outputs: "busy calm", ..SPEC }), Some(Fault::OtherOutputs));
}

#[test]
fn a_file_of_the_wrong_size_is_refused() {
    let bytes = Model::from(Network::zeros(&[6, 3, 2])).write(&SPEC, Bits::Sixteen);
    assert!((0..bytes.len()).all(|length| Model::read(&SPEC, &bytes[..length]).is_err()));
    assert_eq!(Model::read(&SPEC, &[&bytes[..], &[0]].concat()), Err(Fault::WrongSize));
    for widths in [[5, 3, 2], [6, 3, 1]] {
        let bytes = Model::from(Network::zeros(&widths)).write(&SPEC, Bits::Sixteen);
        assert_eq!(Model::read(&SPEC, &bytes), Err(Fault::WrongSize));
    }
}

#[test]
fn a_fit_that_went_astray_is_refused() {
    let mut network = Network::zeros(&[6, 2]);
    network.weights_mut()[3] = f32::NAN;
    assert_eq!(Model::read(&SPEC, &Model::from(network).write(&SPEC, Bits::Eight)), Err(Fault::NotAModel));
}

#[test]
fn a_damaged_file_is_refused_or_still_runs() {
    let rng = &mut Rng::with_seed(1);
    let bytes = Model::from(random(&[6, 3, 2], rng)).write(&SPEC, Bits::Eight);
    for _ in 0..5000 {
        let mut damaged = bytes.clone();
        damaged[rng.usize(..bytes.len())] = rng.u8(..);
        if let Ok(model) = Model::read(&SPEC, &damaged) {
            assert_eq!(model.networks[0].widths(), [6, 3, 2]);
            model.run::<2>(&[1.0; 6]);
        }
    }
}

#[test]
fn stored_weights_come_back_to_half_a_step() {
    let rng = &mut Rng::with_seed(2);
    let model = Model { networks: vec![random(&[6, 7, 3, 2], rng), random(&[6, 7, 3, 2], rng)] };
    for (bits, half_step) in [(Bits::Eight, 4e-3), (Bits::Sixteen, 2e-5)] {
        let stored = Model::read(&SPEC, &model.write(&SPEC, bits)).unwrap();
        assert_eq!(stored.networks.len(), 2);
        for (before, after) in model.networks.iter().zip(&stored.networks) {
            assert!(before.weights().iter().zip(after.weights()).all(|(a, b)| (a - b).abs() < half_step));
        }
    }
}

/// `tests/python/test_model_file.py` writes the same bytes, and expects the same outputs.
#[test]
fn a_file_from_python_gives_the_outputs_worked_by_hand() {
    let spec = Spec { file: "", data: "simulated", inputs: "x*2", outputs: "y" };
    let header = b"tactus model 1\ndata simulated\ninputs x*2\noutputs y\nwidths 2 2 1\nnetworks 1\nbits 8\n";
    let body = b"\0\0\x80\x3f\x01\xff\x7f\x02\x03\xfc\0\0\0\x3f\x81\x02\x04";
    let model = Model::read(&spec, &[&header[..], body].concat()).unwrap();
    assert_eq!(model.run(&[1.0, 2.0]), [70.5]);
    assert_eq!(model.run(&[0.0, -1.0]), [-57.5]);
}

#[test]
fn fixed_point_follows_the_network_in_every_input() {
    let rng = &mut Rng::with_seed(3);
    let model = Model::from(random(&[6, 8, 4, 2], rng));
    let fixed = FixedPoint::<6, 8, 4>::new(&model);
    for _ in 0..200 {
        let inputs = std::array::from_fn(|_| 4.0 * rng.f32() - 2.0);
        let (exact, fast) = (model.run::<2>(&inputs), fixed.run(&inputs));
        assert!(exact.iter().zip(fast).all(|(exact, fast)| (exact - fast).abs() < 0.02), "{exact:?} {fast:?}");
    }
}
