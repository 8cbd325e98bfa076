//! The server stays within its memory, and gives it back.
#![cfg(target_os = "linux")]

use std::{thread, time::Duration};

use crate::client::Client;

/// Each rule has a million facts, which take 8 MiB.
fn pairs(rules: usize) -> String {
    let facts = (0..1_000).map(|it| format!("d(c{it}).\n"));
    (0..rules).map(|it| format!("p{it}(X, Y) :- d(X), d(Y).\n")).chain(facts).collect()
}

fn complete_models(client: &mut Client) -> usize {
    let lenses = client.lenses("a.pl");
    lenses.iter().filter(|lens| lens["command"]["title"] == "1,000,000 facts").count()
}

#[test]
fn models_are_dropped_to_stay_within_the_setting() {
    let mut client = Client::new(&[("herbrand.toml", "memory = '128MiB'\n")]);
    client.open("a.pl", &pairs(30));
    assert_eq!(complete_models(&mut client), 30);
    assert!(client.hover("a.pl", "p0").contains("p0(c0, c1)"));
    assert!(client.memory("VmHWM") < 160, "{} MiB", client.memory("VmHWM"));
}

#[test]
fn closing_a_file_frees_its_memory() {
    let mut client = Client::editing(&pairs(16));
    assert_eq!(complete_models(&mut client), 16);
    let open = client.memory("VmRSS");
    client.close("a.pl");
    // The allocator takes a moment to return pages to the system.
    let has_shrunk = (0..600).any(|_| {
        thread::sleep(Duration::from_millis(100));
        client.memory("VmRSS") + 100 < open
    });
    assert!(has_shrunk, "{} MiB of {open}", client.memory("VmRSS"));
    client.open("a.pl", &pairs(1));
    assert_eq!(complete_models(&mut client), 1);
}
