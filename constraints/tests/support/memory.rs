//! Graphs that use a memory.

/// Each step loads the row at `%a[k]` and returns it. At a `w` it then stores `%v[k]`, with as many lanes as `cells` has
/// tables. A digit loads that address instead, and a `*` the address that the step before it read.
pub fn text(inputs: &str, cells: &[&str], steps: &str) -> String {
    let (rows, lanes) = (cells[0].split(',').count(), cells.len());
    let (mut body, mut results, mut last) =
        (format!("%m = memory (({}))\n", cells.join("), (")), vec![], "%m".to_owned());
    let (mut addresses, mut values) = (0.., 0..);
    for (at, step) in steps.chars().enumerate() {
        let address = match step {
            '0'..='9' => format!("u16 {step}"),
            '*' => format!("%r{}.0", at - 1),
            _ => format!("%a[{}]", addresses.next().unwrap()),
        };
        body += &format!("%i{at} = below {address}, {rows} : int  %l{at} = load %m, {last}, %i{at}\n");
        last = format!("%l{at}");
        for lane in 0..lanes {
            body += &format!("%r{at}.{lane} = part {last}, {lane}\n");
            results.push(format!("%r{at}.{lane}"));
        }
        if step == 'w' {
            let row: Vec<_> = values.by_ref().take(lanes).map(|position| format!("%v[{position}]")).collect();
            body += &format!("%s{at} = store %m, {last}, ({})\n", row.join(", "));
            last = format!("%s{at}");
        }
    }
    format!("circuit @t({inputs}) {{\n{body}return {} }}", results.join(", "))
}

/// So many cells, with `#` in each as its position.
pub fn cells(pattern: &str, count: usize) -> String {
    (0..count).map(|position| pattern.replace('#', &position.to_string())).collect::<Vec<_>>().join(", ")
}
