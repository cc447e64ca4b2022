use crate::SERVER;
use crate::support::{Server, study};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use tactus_study::{Address, Code, Invitation, Problem, Study};

#[test]
fn an_address_is_https_or_loopback() {
    let accepted = [
        (" HTTPS://Example.org:8443/a/b ", "https://example.org:8443/a/b/"),
        ("http://localhost:8080", "http://localhost:8080/"),
        ("http://127.0.0.2/study/", "http://127.0.0.2/study/"),
        ("http://[::1]:81/s", "http://[::1]:81/s/"),
    ];
    for (text, expected) in accepted {
        assert_eq!(Address::parse(text).unwrap().as_str(), expected);
    }
    let refused = [
        "",
        "example.org/study",
        "http://example.org/",
        "http://localhost.example.org/",
        "http://127.0.0.1.example.org/",
        "http://localhost:80@example.org/",
        "http://example.org\\@localhost/",
        "ftp://localhost/",
        "https:///study",
        "https://example.org/a/../b",
        "https://example.org/a?b",
        "https://example.org:99999/",
    ];
    for text in refused {
        assert!(Address::parse(text).is_err(), "{text}");
    }
}

#[test]
fn a_key_file_restores_every_invitation_and_login() {
    let study = study(SERVER, true);
    let as_windows_saves_it = format!("\u{feff}{}", study.key_file().replace('\n', "\r\n"));
    let restored = Study::from_key_file(&as_windows_saves_it).unwrap();
    assert_eq!(restored.invitation(Code(900)), study.invitation(Code(900)));
    assert_eq!(restored.htpasswd(3), study.htpasswd(3));
    let passwords: std::collections::BTreeSet<String> = study.logins(3).map(|(_, password)| password).collect();
    assert_eq!(passwords.len(), 4);
    assert!(Study::from_key_file(&study.key_file().replace("PQ-1", "PQ-1Q")).is_err());
    assert!(Study::from_key_file("#\0 \0").is_err_and(|cause| cause.contains("UTF-8")));
}

#[test]
fn a_link_is_read_whole_or_refused_with_a_reason() {
    let invitation = study(SERVER, true).invitation(Code(7));
    let token = invitation.token();
    assert_eq!(Invitation::parse(&format!("http://localhost/#/join/{token}\n")).unwrap(), invitation);
    assert!((0..token.len()).step_by(7).all(|length| Invitation::parse(&token[..length]).is_err()));
    assert!(Invitation::parse(&token.replacen('1', "2", 1)).unwrap_err().contains("newer"));

    let json = serde_json::to_string(&invitation).unwrap();
    let edited = |from: &str, to: &str| {
        Invitation::parse(&format!("1.{}", BASE64_URL_SAFE_NO_PAD.encode(json.replace(from, to)))).unwrap_err()
    };
    assert!(edited("127.0.0.1", "example.org").contains("https://"));
    assert!(edited("\"random\":4", "\"random\":200").contains("24 prompts"));
}

#[test]
fn nothing_is_sent_under_a_key_that_is_not_the_invitations() {
    let (_, _, mut phone) = crate::joined(true);
    phone.wear(1, 60.0, 1.0);
    for server in [Server::default(), Server::of(&study(SERVER, true))] {
        assert_eq!(phone.sync(&server, true).problem, Some(Problem::NoPublicKey));
        assert!(server.files.take().keys().all(|path| path == "public-key"));
    }
}
