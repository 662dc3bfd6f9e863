//! The headline ratios as a bar chart.

use super::report::{Row, significant};
use super::workloads::{Reference, Workload};

/// The x coordinates where the names end and where the bars start. A ratio down to 0.2 fits between the two.
const NAMES_END: f64 = 220.0;
const LEFT: f64 = 290.0;
const MIN_DECADE: f64 = -0.7;
const PIXELS_PER_DECADE: f64 = 90.0;
const DECADES: i32 = 5;
const ROW_HEIGHT: f64 = 26.0;
const TOP: f64 = 44.0;

/// Draws a bar for each workload on which `auto` has a target against a peer, on a logarithmic scale.
pub fn svg(workloads: &[Workload], rows: &[Row]) -> String {
    let ratio = |workload: &Workload| {
        let Reference::Peer(peer) = workload
            .targets
            .iter()
            .find(|target| target.engine == "auto")?
            .reference
        else {
            return None;
        };
        let row = |name| Row::find(rows, &workload.name, name);
        let ratio = row(peer.name())?.time_over(row("auto")?)?;
        Some((format!("{} / {}", workload.name, peer.name()), ratio))
    };
    let bars: Vec<_> = workloads.iter().filter_map(ratio).collect();
    let x = |ratio: f64| LEFT + PIXELS_PER_DECADE * ratio.log10().clamp(MIN_DECADE, DECADES.into());
    let (width, bottom) = (x(f64::MAX) + 80.0, TOP + ROW_HEIGHT * bars.len() as f64);
    let mut parts = vec![
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{}" font-family="sans-serif" font-size="13">"#, bottom + 30.0),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        r#"<text x="12" y="24" font-weight="bold">How many times faster than the peer allparse is (logarithmic scale)</text>"#.to_owned(),
    ];
    for power in (0..=DECADES).map(|decade| 10f64.powi(decade)) {
        let (at, label) = (x(power), bottom + 18.0);
        parts.push(format!(r##"<path d="M{at} {TOP}V{bottom}" stroke="#ddd"/><text x="{at}" y="{label}" text-anchor="middle" fill="#555">{power}×</text>"##));
    }
    for (index, (name, ratio)) in bars.iter().enumerate() {
        let (top, from, to) = (
            TOP + ROW_HEIGHT * index as f64 + 4.0,
            x(*ratio).min(LEFT),
            x(*ratio).max(LEFT),
        );
        let line = top + 14.0;
        parts.push(format!(
            r#"<text x="{NAMES_END}" y="{line}" text-anchor="end">{name}</text>"#
        ));
        parts.push(format!(
            r##"<rect x="{from:.1}" y="{top}" width="{:.1}" height="18" fill="#2f6fb0"/>"##,
            to - from
        ));
        parts.push(format!(
            r#"<text x="{:.1}" y="{line}">{}×</text>"#,
            to + 6.0,
            significant(*ratio)
        ));
    }
    parts.join("\n") + "\n</svg>\n"
}
