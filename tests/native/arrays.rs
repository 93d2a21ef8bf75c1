//! Random programs that do little but alias and change arrays, to find a write that reaches a second owner.

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use crate::agree;

const PRELUDE: &str = "
const int[2] PAIR = [-1, -2];
class Frozen { int[2] row; }
class World {
  mut int[2] row;
  mut int[2][2] grid;
  mut Frozen frozen;
  mut int clock;
  int[][2] list;
  ref int[2] cell;
  int tick() { this.clock += 1; return this.clock; }
  int[2] get() { return this.row; }
  int[2] mix(int[2] x) { return x; }
}
class Other extends World { int[2] mix(int[2] x) { this.row[0] = this.tick(); x[1] = this.tick(); return x; } }
int[2] changed(int[2] x, int v) { x[0] = v; return x; }
int[2] either(int[2] x, int[2] y, int v) { x[1] = v; return v % 2 == 0 ? x : y; }
int[2] rowOf(int[2][2] g) { return g[0]; }
int[2][2] regrid(int[2][2] g, int[2] x, int v) { g[0][0] = v; g[1] = x; return g; }
int peek(int[2] x, World w) { w.row[0] = w.tick(); w.grid[0][0] = w.tick(); w.list[0][0] = w.tick(); return x[0]; }
int hold(int[2] x, World w) { w.list[1] = x; return w.tick(); }
int after(int[2] x, int v) { return x[0] + x[1] + v; }
";

const ROW_PLACES: &[&str] =
    &["a", "b", "a", "b", "m[0]", "n[1]", "w.row", "w.grid[0]", "w.list[0]", "w.list[1]", "(*w.cell)"];
const GRID_PLACES: &[&str] = &["m", "n", "w.grid"];

struct Generator(StdRng);

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices.choose(&mut self.0).unwrap()
    }

    /// Fills the holes of a template: `R` is a row, `G` a grid, `I` an integer, `B` a block, and `r` and `g` are places.
    fn expand(&mut self, template: &str, depth: u32) -> String {
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let (hole, rest) = piece.split_at(1);
            let deeper = depth > 0 && self.0.gen_bool(0.5);
            let filling = match hole {
                "R" if deeper => self.pick(&[
                    "[$I, $I]",
                    "PAIR",
                    "w.get()",
                    "w.mix($R)",
                    "w.frozen.row",
                    "changed($R, $I)",
                    "either($R, $R, $I)",
                    "rowOf($G)",
                    "($G)[0]",
                    "($I % 2 == 0 ? $R : $R)",
                ]),
                "G" if deeper => {
                    self.pick(&["[$R, $R]", "[$R; 2]", "regrid($G, $R, $I)", "($I % 2 == 0 ? $G : $G)"])
                }
                "I" if deeper => self.pick(&["peek($R, w)", "hold($R, w)", "after($R, $I) % 1000"]),
                "R" | "r" => self.pick(ROW_PLACES),
                "G" | "g" => self.pick(GRID_PLACES),
                "I" => "w.tick()",
                "B" => "{ $S $S }",
                _ => self.statement(deeper),
            };
            let filling = filling.replace('@', &format!("t{}", self.0.r#gen::<u32>()));
            text += &(self.expand(&filling, depth - u32::from(deeper)) + rest);
        }
        text
    }

    fn statement(&mut self, nested: bool) -> &'static str {
        if nested {
            return self.pick(&[
                "if ($I % 2 == 0) $B else $B",
                "for (int @ = 0; @ < 3; @++) { $S if ($I % 3 == 0) continue; $S if ($I % 5 == 0) break; $S }",
                "{ var @ = $R; $S $S print(@); }",
                "{ var @ = $R; $S @[0] = $I; $r = @; }",
                "{ var @ = $G; $S @[0][0] = $I; $S print(@); }",
                "{ var @ = $R; for (int @i = 0; @i < 2; @i++) { $r = @; $S } }",
                "{ w.list.push($R); var @ = w.list[2]; var @p = w.list.pop(); @p[0] = $I; print(@); }",
            ]);
        }
        self.pick(&[
            "$r = $R;",
            "$r = $R;",
            "$g = $G;",
            "$r[0] = $I;",
            "$r[0] = $I;",
            "$r[1] += $I;",
            "w.frozen = new Frozen($R);",
            "print($R);",
            "print($R == $R);",
        ])
    }
}

#[test]
fn arrays_behave_as_values() {
    for seed in 0..150 {
        let mut generator = Generator(StdRng::seed_from_u64(seed));
        let class = generator.pick(&["World", "Other"]);
        let body = generator.expand(&"$S\n".repeat(10), 3);
        let ending = generator.expand("print($r); print($g); print(w);", 0);
        let text = format!(
            "{PRELUDE}
            void main() {{
              World w = new {class}([1, 2], [[3, 4], [5, 6]], new Frozen([7, 8]), 100, new int[2][2], ref([9, 10]));
              var a = [11, 12]; var b = [13, 14]; var m = [[15, 16], [17, 18]]; var n = [[19, 20], [21, 22]];
              {body} {ending}
            }}"
        );
        assert_eq!(agree(&text, &[vec![]])[0].1, Ok(()));
    }
}
