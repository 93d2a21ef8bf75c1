//! Random programs on large arrays. A constant runs each on the reference interpreter, and the circuit must agree.

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use zksc_base::Field;
use zksc_ir::circuit::{self, Op};

use crate::support::{System, count, optimise, unroll};

const STEPS: usize = 24;

/// A type, how one is made of the `u8` at `@`, and how one at `@` is read as a `u8`.
const ELEMENTS: [(&str, &str, &str); 8] = [
    ("u8", "@", "@"),
    ("field", "(field) @", "(u8) @"),
    ("bool", "@ % 2 == 1", "(u8) @"),
    ("int", "-(int) @", "(u8) -@"),
    ("Pair", "new Pair(@, (field) @)", "(@.a ^ (u8) @.b / 2)"),
    ("Shape", "(@ % 3 == 0 ? new Shape() : new Dot(@, Side.LEFT))", "@.size()"),
    ("Two", "[@, 1]", "@[1 - t % 2]"),
    ("u260", "(u260) @ << 250", "(u8) (@ >> 250)"),
];

const ITEMS: &str = "enum Side { RIGHT, LEFT } class Pair { u8 a; field b; } type Two = u8[2];
    class Shape { u8 size() { return 1; } } class Dot extends Shape { u8 n; Side side; u8 size() { return n; } }
    class Machine { mut E[N] cells; }
    E[N] put(E[N] cells, u8 at, E value) { cells[at % N8] = value; return cells; }";

struct Writer {
    random: StdRng,
    element: (&'static str, &'static str, &'static str),
}

impl Writer {
    fn pick(&mut self, options: &[&str]) -> String {
        options.choose(&mut self.random).unwrap().to_string()
    }

    fn cell(&mut self) -> String {
        let array = self.pick(&["a", "a", "a", "b", "machine.cells", "grid[t % 2]", "grid[1]"]);
        format!(
            "{array}[{}]",
            self.pick(&["x[i] % N8", "x[i] % N8", "t % N8", "x[(i + 1) % S] % N8", "i", "3"])
        )
    }

    fn value(&mut self) -> String {
        let made = self.element.1.replace('@', "wrapping_add(t, x[i])");
        if self.random.gen_bool(0.7) { made } else { self.cell() }
    }

    fn block(&mut self, depth: usize) -> String {
        (0..self.random.gen_range(1..4 + 2 * depth)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        let condition = self.pick(&["t % 2 == 0", "x[i] < 128", "x[i] % 4 != 1"]);
        match self.random.gen_range(0..if depth == 0 { 9 } else { 14 }) {
            0..=3 => format!("{} = {};", self.cell(), self.value()),
            4..=7 => format!("t = wrapping_add(rotl(t, 1), {});", self.element.2.replace('@', &self.cell())),
            8 => format!("a = put(a, t, {});", self.value()),
            9 | 10 => format!("if ({condition}) {{ {} }}", self.block(depth - 1)),
            11 => format!(
                "if ({condition}) {{ {} }} else {{ {} }}",
                self.block(depth - 1),
                self.block(depth - 1)
            ),
            12 => {
                format!("if (x[i] % 16 == 5) {{ {} {}; }}", self.block(0), self.pick(&["break", "continue"]))
            }
            _ => self.pick(&[
                "if (i == 9) b = a;",
                "if (i == 14 && t % 2 == 0) a = b;",
                "if (i == 5) grid[t % 2] = a;",
                "if (i == 7) t ^= (u8) (a == b);",
            ]),
        }
    }
}

#[test]
fn memories_agree_with_the_reference_interpreter() {
    let (programs, mut with_memory) =
        (std::env::var("ZKSC_RANDOM_GRAPHS").map_or(1, |text| text.parse().unwrap()) * 48, 0);
    for seed in 0..programs {
        let mut writer =
            Writer { random: StdRng::seed_from_u64(seed), element: ELEMENTS[seed as usize % ELEMENTS.len()] };
        let (ty, make, read) = writer.element;
        let rows = if ty.len() > 5 || ty == "u260" { 129 } else { 250 };
        let (body, x) = (writer.block(2), [(); STEPS].map(|()| writer.random.r#gen::<u8>()));
        let filled = writer.pick(&[
            "",
            "for (int i = 0; i < N; i++) a[i] = a[i];",
            "a[2] = @;",
            "for (int i = 0; i < N; i++) a[i] = @;",
        ]);
        let source = format!(
            "const int N = {rows}; const u8 N8 = {rows}; const int S = {STEPS}; type E = {ty}; {ITEMS}
            field work(u8[S] x) {{
              u8 t = 7; E[N] a = [{fill}; N]; E[N] b = a; E[2][N] grid = [a; 2]; Machine machine = new Machine(a);
              {{ int k = 0; {} }}
              for (int i = 0; i < S; i++) {{ {body} }}
              field sum = (field) t;
              for (int i = 0; i < N; i += 7) sum = sum * 3 + (field) {} + (field) {};
              return sum;
            }}
            const field EXPECTED = work({x:?});
            void main(u8[S] x, field wrong) {{ prove p with priv (x, wrong) {{ assert work(x) == EXPECTED + wrong; }}; }}",
            filled.replace("a[i] = @", &format!("a[i] = {}", make.replace('@', "x[i % S]"))).replace('@', &make.replace('@', "x[k]")),
            read.replace('@', "a[i]"),
            read.replace('@', "b[i]"),
            fill = make.replace('@', "(u8) 0"),
        );
        let plain = unroll(&source);
        with_memory += u64::from(plain.main.nodes.iter().any(|node| matches!(node.op, Op::Store(..))));
        let inputs = |wrong: u8| x.iter().chain([&wrong]).map(|&byte| Field::from(byte)).collect::<Vec<_>>();
        assert_eq!(
            [0, 1].map(|wrong| circuit::evaluate(&plain, &inputs(wrong)).is_ok()),
            [true, false],
            "{source}"
        );
        if plain.main.nodes.len() < 12_000 {
            let system = System::new(&optimise(plain));
            assert_eq!([0, 1].map(|wrong| system.accepts(&inputs(wrong))), [true, false], "{source}");
        }
    }
    assert!(with_memory >= programs / 3, "{with_memory}");
}

fn per_access(declaration: &str, body: &str) -> usize {
    let total = |steps: usize| {
        count(&optimise(unroll(&format!(
            "class Pair {{ u8 a; u32 b; }}
            void main(u12[{steps}] at, u12[{steps}] to, u8 x, bool[{steps}] c) {{ prove p with priv (at, to, x, c) {{
              {declaration} field sum = 0; for (int i = 0; i < {steps}; i++) {{ {body} }} assert sum == 5;
            }}; }}"
        ))))
    };
    (total(400) - total(200)) / 200
}

#[test]
fn an_access_costs_about_the_logarithm_of_the_size() {
    for (declaration, body, most) in [
        ("u8[4096] m = [0; 4096];", "m[at[i]] = x; sum += (field) m[to[i]];", 150),
        ("u8[1 << 20] m = [0; 1 << 20];", "m[(u32) at[i] * 256] = x; sum += (field) m[to[i]];", 170),
        ("field[4096] m = [0; 4096];", "if (c[i]) m[at[i]] += sum + 1; else sum += m[to[i]];", 400),
        (
            "Pair[4096] m = [new Pair(0, 0); 4096];",
            "m[at[i]] = new Pair(x, (u32) i); sum += (field) m[to[i]].b;",
            170,
        ),
        (
            "u8[64][64] m = [[0; 64]; 64];",
            "m[at[i] / 64][at[i] % 64] = x; sum += (field) m[to[i] / 64][3];",
            150,
        ),
        ("u8[4096] m = [x; 4096];", "m[i] = m[at[i]] ^ x; sum += (field) m[i];", 160),
        (
            "u8[4096] m = [0; 4096]; var n = m;",
            "m[at[i]] = n[to[i]] ^ x; n[at[i]] = m[to[i]]; sum += (field) n[1];",
            400,
        ),
        (
            "u8[4096] m = [0; 4096];",
            "if (c[i]) break; m[at[i]] = x; sum += (field) m[to[i]]; if (i % 200 == 199) sum += (field) m[7];",
            160,
        ),
    ] {
        let cost = per_access(declaration, body);
        assert!(cost <= most, "{cost} for {body}");
    }
}

#[test]
fn a_few_accesses_stay_with_selectors() {
    let circuit = unroll(
        "void main(field[500] a, u16 i, u16 j) { prove p with priv (a, i, j) { var m = a; m[i] = 1; assert m[j] == 2; }; }",
    );
    assert!(!circuit.to_string().contains("memory"));
}
