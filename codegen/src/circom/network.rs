//! The witness program's instructions for memories, as the bodies of Circom functions. They follow
//! [`zksc_witness::Network`].
//!
//! circom runs a loop whose bounds it knows while it compiles, and takes a whole array's time for each unknown index. So
//! each function first hides its sizes behind a test of its argument that always fails.

fn hidden(name: &str, size: usize) -> String {
    format!("var {name} = a[0] != a[0] ? 0 : {size};\n")
}

pub fn occupied(length: usize, count: usize) -> String {
    hidden("count", count)
        + &format!(
            "var found = 0;
for (var i = 0; found < count; i++) {{
    r[found] = i;
    if (i >= {length}) found++;
    else if (a[i] != 0) found++;
}}"
        )
}

/// In `side`, 0 is undecided, and 1 and 2 are the inner networks. `wanted` and `next` hold an output plus one.
pub fn route(inputs: usize, outputs: usize, switches: usize) -> String {
    hidden("n", inputs)
        + &hidden("k", outputs)
        + &format!(
            "var inner[{outputs}] = a;
var source[{outputs}];
var side[{outputs}];
var leaves[{outputs}];
var wanted[{inputs}];
var enters[{inputs}];
var front = 0;
var back = {switches};
for (var s = 1; s < n; s *= 2) {{
    for (var i = 0; i < n; i++) {{
        wanted[i] = 0;
        enters[i] = 0;
    }}
    for (var i = 0; i < k; i++) {{
        source[i] = inner[i] >= 0 && inner[i] < n ? inner[i] : n - 1;
        wanted[source[i]] = i + 1;
        side[i] = 0;
    }}
    for (var turn = 0; turn < 2 * k; turn++) {{
        var start = turn % k;
        if (side[start] == 0 && (turn >= k || (start ^ s) >= k || (source[start] ^ s) >= n)) {{
            side[start] = 1;
            for (var way = 0; way < 2; way++) {{
                var next = start + 1;
                for (var by_input = way; next > 0; by_input = 1 - by_input) {{
                    var at = next - 1;
                    next = 0;
                    if (by_input == 0 && (at ^ s) < k) next = (at ^ s) + 1;
                    if (by_input == 1 && (source[at] ^ s) < n) next = wanted[source[at] ^ s];
                    if (next > 0) {{
                        if (side[next - 1] == 0) side[next - 1] = 3 - side[at];
                        else next = 0;
                    }}
                }}
            }}
        }}
    }}
    for (var i = 0; i < k; i++) {{
        var bit = (side[i] - 1) * s;
        var first = i - (i & s);
        var entry = source[i] - (source[i] & s);
        enters[entry] = entry + bit != source[i];
        leaves[first] = first + bit != i;
        if (first + bit < k) inner[first + bit] = entry + bit;
    }}
    for (var i = 0; i + s < n; i++) {{
        if ((i & s) == 0 && i % s < k) {{
            r[front] = enters[i];
            front++;
        }}
    }}
    for (var i = k - s - 1; i >= 0; i--) {{
        if ((i & s) == 0) {{
            back--;
            r[back] = leaves[i];
        }}
    }}
}}"
        )
}

pub fn switch(inputs: usize, outputs: usize) -> String {
    let levels = inputs.next_power_of_two().ilog2();
    hidden("layers", 2 * levels as usize)
        + &format!(
            "var values[{inputs}] = b;
var at = 0;
for (var layer = 0; layer < layers; layer++) {{
    var level = 2 * layer < layers ? layer : layers - 1 - layer;
    var s = 1 << level;
    var width = 2 * layer < layers ? {inputs} : {outputs};
    for (var i = 0; i + s < width; i++) {{
        if ((i & s) == 0 && i % s < {outputs}) {{
            r[at] = a[at] * (values[i + s] - values[i]);
            values[i] += r[at];
            values[i + s] -= r[at];
            at++;
        }}
    }}
}}"
        )
}
