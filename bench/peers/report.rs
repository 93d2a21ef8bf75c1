//! The results, as a Markdown table and a chart.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::measure::Cost;

/// This stage compares zksc with itself, so it stays off the chart.
pub const GROWTH: &str = "Growth of compiling";

struct Row {
    stage: &'static str,
    program: &'static str,
    ours: Cost,
    peer: Option<(&'static str, Cost)>,
}

impl Row {
    fn ratio(&self) -> Option<f64> {
        self.peer.map(|(_, theirs)| self.ours.seconds / theirs.seconds)
    }
}

#[derive(Default)]
pub struct Report {
    rows: Vec<Row>,
    summaries: Vec<String>,
    missing: BTreeSet<&'static str>,
}

impl Report {
    pub fn compare(
        &mut self,
        stage: &'static str,
        program: &'static str,
        ours: Cost,
        peer: &'static str,
        theirs: Option<Cost>,
    ) {
        self.missing.extend(theirs.is_none().then_some(peer));
        self.rows.push(Row { stage, program, ours, peer: theirs.map(|theirs| (peer, theirs)) });
    }

    pub fn alone(&mut self, stage: &'static str, program: &'static str, ours: Cost) {
        self.rows.push(Row { stage, program, ours, peer: None });
    }

    /// Text that follows the table.
    pub fn add(&mut self, text: String) {
        self.summaries.push(text);
    }

    pub fn summarise(&mut self, stage: &str) {
        let ratios: Vec<f64> =
            self.rows.iter().filter(|row| row.stage == stage).filter_map(Row::ratio).collect();
        let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
        self.summaries.push(format!("{stage}: the geometric mean of the ratios is {mean:.2}."));
    }

    pub fn table(&self) -> String {
        let mut text = String::from(
            "| Stage | Program | zksc | Peer | Its cost | Our time over its |\n|---|---|--:|---|--:|--:|\n",
        );
        for row in &self.rows {
            let (peer, theirs) = row.peer.map_or(("", String::new()), |(peer, theirs)| (peer, show(theirs)));
            let ratio = row.ratio().map_or_else(String::new, |ratio| format!("{ratio:.3}"));
            let _ = writeln!(
                text,
                "| {} | {} | {} | {peer} | {theirs} | {ratio} |",
                row.stage,
                row.program,
                show(row.ours)
            );
        }
        for summary in &self.summaries {
            let _ = writeln!(text, "\n{summary}");
        }
        let missing = self.missing.iter().copied().collect::<Vec<_>>().join(", ");
        text + &format!(
            "\nPeers that were missing from PATH: {}.\n",
            if missing.is_empty() { "none" } else { &missing }
        )
    }

    /// How many times faster than its peer each row is, on a logarithmic scale.
    pub fn chart(&self) -> String {
        const ROW: usize = 22;
        let x = |speedup: f64| 480.0 + 150.0 * speedup.log10();
        let rows: Vec<_> = self.rows.iter().filter(|row| row.stage != GROWTH && row.peer.is_some()).collect();
        let bottom = 40 + ROW * rows.len();
        let mut svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="920" height="{}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="white"/>
<text x="10" y="22" font-weight="bold">How many times faster zksc is than its peer (logarithmic scale)</text>
"#,
            bottom + 30
        );
        for tick in [1.0, 10.0, 100.0] {
            let _ = writeln!(
                svg,
                r#"<path d="M{0:.0} 34V{bottom}" stroke="silver"/><text x="{0:.0}" y="{1}" text-anchor="middle">{tick}</text>"#,
                x(tick),
                bottom + 16
            );
        }
        for (index, row) in rows.iter().enumerate() {
            let (Some((peer, _)), Some(ratio)) = (row.peer, row.ratio()) else { continue };
            let (top, end, colour) =
                (40 + ROW * index, x(1.0 / ratio), if ratio <= 1.0 { "steelblue" } else { "chocolate" });
            let _ = writeln!(
                svg,
                r#"<text x="10" y="{y}">{}, {} ({peer})</text><rect x="{:.0}" y="{top}" width="{:.0}" height="15" fill="{colour}"/><text x="{:.0}" y="{y}">{:.1}</text>"#,
                row.stage,
                row.program,
                end.min(x(1.0)),
                (end - x(1.0)).abs(),
                end.max(x(1.0)) + 6.0,
                1.0 / ratio,
                y = top + 12
            );
        }
        svg + "</svg>\n"
    }
}

pub fn show(cost: Cost) -> String {
    let time = match cost.seconds {
        seconds if seconds >= 1.0 => format!("{seconds:.2} s"),
        seconds if seconds >= 0.01 => format!("{:.0} ms", seconds * 1e3),
        seconds => format!("{:.2} ms", seconds * 1e3),
    };
    cost.mebibytes.map_or_else(|| time.clone(), |mebibytes| format!("{time}, {mebibytes:.0} MiB"))
}
