//! One page of Markdown as HTML whose links stay inside the app, since leaving the page would end a recording.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd, html};

/// `name` is the page's path within the manual, without `.md`.
pub(crate) fn html(markdown: &str, name: &str) -> String {
    let events: Vec<Event> = Parser::new_ext(markdown, Options::ENABLE_TABLES).collect();
    let mut changed = Vec::new();
    for (at, event) in events.iter().cloned().enumerate() {
        let raw = |text: &str| Event::InlineHtml(text.to_owned().into());
        match event {
            Event::Start(Tag::Heading { level, classes, attrs, .. }) => {
                let id = Some(anchor(&events[at..]).into());
                changed.push(Event::Start(Tag::Heading { level, id, classes, attrs }));
            }
            Event::Start(Tag::Link { dest_url, .. }) => changed.push(raw(&link(&dest_url, name))),
            Event::Start(Tag::Image { link_type, dest_url, title, id }) => {
                let dest_url = format!("manual/{}", resolved(&dest_url, name).unwrap_or_default()).into();
                changed.push(Event::Start(Tag::Image { link_type, dest_url, title, id }));
            }
            // These may scroll sideways, which a keyboard must be able to do too.
            Event::Start(Tag::Table(_) | Tag::CodeBlock(_)) => {
                changed.extend([raw(r#"<div class="wide" tabindex="0">"#), event]);
            }
            Event::End(TagEnd::Table | TagEnd::CodeBlock) => changed.extend([event, raw("</div>")]),
            Event::Html(text) | Event::InlineHtml(text) => changed.push(Event::Text(text)),
            _ => changed.push(event),
        }
    }
    let mut page = String::new();
    html::push_html(&mut page, changed.into_iter());
    page
}

/// The name that GitHub gives the heading with which `events` start.
fn anchor(events: &[Event]) -> String {
    let words = events.iter().take_while(|event| !matches!(event, Event::End(TagEnd::Heading(_))));
    let words =
        words.filter_map(|event| if let Event::Text(text) | Event::Code(text) = event { Some(&**text) } else { None });
    let kept = words.flat_map(str::chars).filter(|&letter| letter.is_alphanumeric() || " -_".contains(letter));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

/// The opening tag. What is in the repository but not in the manual gets no address.
fn link(target: &str, name: &str) -> String {
    if target.starts_with("https://") {
        return format!(r#"<a href="{}" target="_blank" rel="noreferrer">"#, target.replace('"', "%22"));
    }
    let (file, place) =
        target.split_once('#').map_or((target, String::new()), |(file, at)| (file, format!("?at={at}")));
    match resolved(file, name).as_ref().and_then(|path| path.strip_suffix(".md")) {
        _ if file.is_empty() => format!(r##"<a href="#/manual/{name}{place}">"##),
        Some(page) => format!(r##"<a href="#/manual/{page}{place}">"##),
        None => "<a>".into(),
    }
}

/// The path within the manual. Absent if it leads out of it.
fn resolved(relative: &str, name: &str) -> Option<String> {
    let mut parts: Vec<&str> = name.split('/').collect();
    parts.pop();
    for part in relative.split('/') {
        if part == ".." {
            parts.pop()?;
        } else {
            parts.push(part);
        }
    }
    Some(parts.join("/"))
}

#[test]
fn links_pictures_and_headings_work_inside_the_app() {
    let markdown =
        "## With the `screen` off?\n\n[a](../sleep.md#noise) [b](#top) [c](../../LICENSE) ![d](night.webp) <i>";
    let expected = [
        r#"<h2 id="with-the-screen-off">"#,
        r##"<a href="#/manual/sleep?at=noise">a</a>"##,
        r##"<a href="#/manual/guides/sleeper?at=top">b</a>"##,
        "<a>c</a>",
        r#"<img src="manual/guides/night.webp" alt="d" />"#,
        "&lt;i&gt;",
    ];
    let page = html(markdown, "guides/sleeper");
    assert!(expected.iter().all(|part| page.contains(part)), "{page}");
}
