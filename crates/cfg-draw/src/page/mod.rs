//! A trace as one web page.

use cfg_core::Trace;

use crate::text::escaped;

const MAX_FRAMES: usize = 5_000;
const MAX_BYTES: usize = 8 << 20;
const MAX_FRAME_CHARS: usize = 200_000;

/// Builds an HTML page that steps forward and back through a trace, with keys and buttons. It needs no other file, and
/// shows all steps if scripts are disabled. Only the first steps of a very long trace are kept, and the page says so.
pub fn trace_page(heading: &str, trace: &Trace) -> String {
    let (mut steps, mut shown) = (String::new(), 0);
    for frame in trace.frames().iter().take(MAX_FRAMES) {
        if steps.len() > MAX_BYTES {
            break;
        }
        let (title, text) = (
            shortened(frame.title(), 500),
            shortened(frame.text(), MAX_FRAME_CHARS),
        );
        steps += &format!("<section><h2>{title}</h2><pre>\n{text}</pre></section>\n");
        shown += 1;
    }
    let verdict = match trace.verdict() {
        Ok(true) => "accepted".into(),
        Ok(false) => "rejected".into(),
        Err(error) => format!("stopped: {}", escaped(&error.to_string())),
    };
    let all = trace.frames().len();
    let note = if shown < all {
        format!("<p>Truncated to the first {shown} of {all} steps.</p>\n")
    } else {
        String::new()
    };
    format!(
        include_str!("page.html"),
        heading = shortened(heading, 200),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        note = note,
        steps = steps,
        verdict = verdict,
    )
}

/// Escapes `text` for HTML, and truncates it to `max_chars` characters.
fn shortened(text: &str, max_chars: usize) -> String {
    text.char_indices().nth(max_chars).map_or_else(
        || escaped(text),
        |(end, _)| escaped(&text[..end]) + " … (truncated)",
    )
}
