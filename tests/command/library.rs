//! The standard library, against outside implementations and against forged witnesses.

use ark_bn254::Fr;
use ark_ff::{FftField, Field as _};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde_json::{Value as Json, json};
use zksc_lit_tests::process::Finish;

use crate::scratch::{Scratch, oracle, printed, project_text};

pub const MOCK: &str = "--backend=mock --out out --keep-witness";
const JUB_ORDER: &str = "2736030358979909402780800718157159386076813972158567259200215660948447373041";

fn field(json: &Json) -> Fr {
    json.as_str().unwrap().parse().unwrap()
}

/// Offers the circuit the signals of its first honest run, changed by `forge`, and gives the exit code.
pub fn offer(scratch: &Scratch, predicate: &str, forge: impl FnOnce(&mut Json)) -> Option<i32> {
    let mut signals = scratch.json(&format!("out/{predicate}/0/input.json"));
    forge(&mut signals);
    scratch.write("forged.json", signals.to_string());
    scratch
        .zksc(&format!("witness main.zks --predicate {predicate} --input forged.json -o forged.wtns"))
        .finish()
        .code
}

/// The signal whose name ends so.
fn signal<'a>(signals: &'a mut Json, suffix: &str) -> &'a mut Json {
    signals.as_object_mut().unwrap().iter_mut().find(|(name, _)| name.ends_with(suffix)).unwrap().1
}

const MERKLE: &str = "import std.merkle;
    void main(field[] leaves, u64 index, field leaf) {
      MerkleTree tree = merkle_tree(32);
      for (int i = 0; i < leaves.length; i++) { tree.insert(leaves[i]); print(tree.root()); }
      compute pub (hash after) and_prove moves with pub (before = tree.root())
          priv (path = merkle_path<32>(index), old = tree.get(index), leaf) {
        CP hash root = merkle_update(tree, before, path, old, leaf);
        after <- root;
        assert after == root;
      };
      print(tree.root());
      tree.set(4294967295, leaf);
      compute and_prove holds with pub (root = tree.root(), leaf) priv (path = merkle_path<32>(4294967295)) {
        merkle_member(tree, root, path, leaf);
      };
    }";

#[test]
fn merkle_roots_are_those_of_imt_and_forged_paths_fail() {
    let leaves = ["7", "0", "11", "13", "17"];
    let scratch = Scratch::with(MERKLE, &json!({"leaves": leaves, "index": 2, "leaf": "99"}).to_string());
    let steps: Vec<_> =
        leaves.iter().map(|leaf| json!({"leaf": leaf})).chain([json!({"index": 2, "leaf": "99"})]).collect();
    let expected = oracle("merkle", &json!({"depth": 32, "steps": steps}));
    assert_eq!(Json::from(printed(&scratch.run(MOCK).succeeds())), expected);

    for predicate in ["moves", "holds"] {
        assert_eq!(offer(&scratch, predicate, |_| {}), Some(0));
        assert_eq!(offer(&scratch, predicate, |signals| signals["leaf"] = json!("98")), Some(1));
        assert_eq!(
            offer(&scratch, predicate, |signals| signal(signals, "siblings")[31] = json!("1")),
            Some(1)
        );
    }
    assert_eq!(offer(&scratch, "moves", |signals| signals["old"] = json!("12")), Some(1));
    assert!(scratch.constraints("holds") <= 7744);
}

#[test]
fn lean_roots_and_proofs_are_those_of_lean_imt() {
    let inserts = (1..=11).map(|leaf| json!({"leaf": (leaf % 7).to_string()}));
    let steps: Json = inserts.chain([0, 10, 5].map(|index| json!({"index": index, "leaf": "99"}))).collect();
    let source = "import std.merkle;
        class Step { u64 index; hash leaf; }
        void main(Step[] steps) {
          LeanTree tree = lean_tree();
          for (Step step : steps) {
            if (step.index == tree.size()) tree.insert(step.leaf); else tree.set(step.index, step.leaf);
            save(\"tree.json\", tree);
            tree = load(\"tree.json\");
            print(tree.root());
            for (u64 i = 0; i < tree.size(); i++) {
              LeanProof<4> path = lean_proof(tree, i);
              print(path);
              prove holds with pub (root = tree.root()) priv (leaf = tree.get(i), path) { assert lean_root(leaf, path) == root; };
            }
          }
        }";
    let numbered = steps.as_array().unwrap().iter().enumerate().map(|(position, step)| {
        json!({"index": step.get("index").unwrap_or(&json!(position)), "leaf": step["leaf"]})
    });
    let scratch = Scratch::with(source, &json!({"steps": numbered.collect::<Json>()}).to_string());
    let mut expected = vec![];
    for tree in oracle("lean", &steps).as_array().unwrap() {
        expected.push(tree["root"].clone());
        for proof in tree["proofs"].as_array().unwrap() {
            let mut siblings = proof["siblings"].as_array().unwrap().clone();
            let length = siblings.len();
            siblings.resize(4, json!("0"));
            expected.push(json!({"length": length, "index": proof["index"], "siblings": siblings}));
        }
    }
    assert_eq!(printed(&scratch.run(MOCK).succeeds()), expected);

    // The first proof is of a tree of one leaf. A path is its length, its index and its siblings.
    assert_eq!(offer(&scratch, "holds", |_| {}), Some(0));
    assert_eq!(offer(&scratch, "holds", |signals| signals["leaf"] = json!("2")), Some(1));
    for (position, value) in [(0, "1"), (0, "5"), (1, "16")] {
        assert_eq!(offer(&scratch, "holds", |signals| signals["path"][position] = json!(value)), Some(1));
    }
}

#[test]
fn a_merkle_tree_refuses_what_it_cannot_hold() {
    for (statement, said) in [
        ("merkle_tree(2).set(4, 1);", "outside the Merkle tree"),
        ("merkle_tree(2).get(4);", "outside the Merkle tree"),
        ("merkle_tree(64);", "from 1 to 63"),
        ("merkle_siblings(merkle_tree(2), [true]);", "not the depth"),
        ("lean_tree().root();", "is empty"),
        ("lean_tree().get(0);", "outside the Merkle tree"),
        ("lean_tree().set(0, 1);", "outside the Merkle tree"),
        ("lean_proof<1>(lean_tree(), 0);", "outside the Merkle tree"),
        ("var t = lean_tree(); for (int i = 0; i < 3; i++) t.insert(1); lean_proof<1>(t, 0);", "is longer"),
    ] {
        Scratch::with(&format!("import std.merkle; void main() {{ {statement} }}"), "{}")
            .run("")
            .exits(1)
            .said(said);
    }
}

#[test]
fn babyjub_agrees_with_circomlibjs() {
    let scalars = ["5", "21888242871839275222246405745257275088548364400416034343698204186575808495616"];
    let expected = oracle("babyjub", &json!(scalars));
    let source = "import std.babyjub;
        void main(field a, field b, JubPoint generator) {
          JubPoint p = jub_multiply(JUB_BASE, a);
          JubPoint q = jub_multiply(JUB_BASE, b);
          print([p, q, jub_add(p, q), generator]);
          assert jub_in_subgroup(q) && jub_on_curve(generator) && !jub_in_subgroup(generator);
          assert !jub_on_curve(new JubPoint(1, 1)) && jub_add(p, jub_negate(p)) == JUB_ZERO;
          prove sums with pub (sum = jub_add(p, q)) priv (p, b) { assert sum == jub_add(p, jub_multiply(JUB_BASE, b)); };
        }";
    let scratch = Scratch::with(
        source,
        &json!({"a": scalars[0], "b": scalars[1], "generator": expected[3]}).to_string(),
    );
    assert_eq!(printed(&scratch.run(MOCK).succeeds()), [expected]);
    assert_eq!(offer(&scratch, "sums", |signals| signals["b"] = json!("4")), Some(1));
}

/// Native code uses the complete formula, and each circuit must agree with it.
#[test]
fn multiples_are_right_for_points_of_every_order() {
    let (order, mut rng) = (JUB_ORDER.parse::<Fr>().unwrap(), StdRng::seed_from_u64(4));
    let edges = [0, 1, 2, 4, 7].map(|times| order * Fr::from(times)).into_iter();
    let edges = edges.chain([250, 253].map(|bits| Fr::from(2).pow([bits])));
    let near = edges.flat_map(|edge| [-1, 0, 1, 32].map(|offset| edge + Fr::from(offset)));
    let scalars: Json = near.chain((0..4).map(|_| rng.r#gen())).map(|scalar| scalar.to_string()).collect();
    for case in oracle("multiples", &scalars).as_array().unwrap() {
        let source = format!(
            "import std.babyjub;
            const JubPoint FIXED = new JubPoint({}, {});
            void main(field[] scalars) {{
              for (field k : scalars) compute pub (JubPoint q) and_prove multiple with priv (p = FIXED, k) {{
                q <== jub_multiply(p, k);
                assert q == jub_multiply(FIXED, k);
                print(q);
              }};
            }}",
            field(&case["point"]["x"]),
            field(&case["point"]["y"])
        );
        let scratch = Scratch::with(&source, &json!({"scalars": scalars}).to_string());
        assert_eq!(Json::from(printed(&scratch.run("--backend=mock").succeeds())), case["multiples"]);
    }
}

#[test]
fn a_multiple_costs_what_the_manual_says_and_less_for_a_short_scalar() {
    let cost = |point: &str, ty: &str, scalar: &str| {
        let source = format!(
            "import std.babyjub;
            void main({ty}[] ks) {{
              for (var k : ks) compute pub (JubPoint q) and_prove multiple with priv (p = JUB_BASE, k) {{
                q <== jub_multiply({point}, {scalar});
              }};
            }}"
        );
        let highest = ty[1..].parse().map_or(-Fr::from(1), |bits| Fr::from(2).pow([bits]) - Fr::from(1));
        let scratch = Scratch::with(&source, &json!({"ks": [0, 1, 42, highest.to_string()]}).to_string());
        scratch.run("--backend=mock").succeeds();
        scratch.constraints("multiple")
    };
    let [fixed, secret] = ["JUB_BASE", "p"].map(|point| cost(point, "field", "k"));
    assert!(fixed <= 776 && secret <= 2310, "{fixed} and {secret}");
    let manual = project_text("docs/library.md");
    assert!(manual.contains(&format!("| {fixed} | 776 |")), "{fixed}");
    assert!(manual.contains(&format!("| {},{:03} | 2,310 |", secret / 1000, secret % 1000)), "{secret}");
    for bits in [6, 7, 8, 9, 64, 249, 250, 251, 252, 253] {
        let [fixed, secret] = ["JUB_BASE", "p"].map(|point| cost(point, &format!("u{bits}"), "(field) k"));
        assert!(fixed <= 3 * bits + 60 && secret <= 8 * bits + 120, "{bits}: {fixed} and {secret}");
    }
    assert!(cost("p", "field", "8") < 40);
}

#[test]
fn any_number_of_constant_points_can_be_multiplied() {
    let source = "import std.babyjub;
        void main(field k) {
          prove sum with priv (k) {
            JubPoint point = JUB_ZERO;
            JubPoint total = JUB_ZERO;
            for (int i = 0; i < 100; i++) {
              point = jub_add(point, JUB_BASE);
              total = jub_add(total, jub_multiply(point, k));
            }
            assert total == jub_multiply(JUB_BASE, 5050 * k);
          };
        }";
    Scratch::with(source, r#"{"k": 54321}"#).run("--backend=mock").succeeds();
}

#[test]
fn a_secret_point_off_the_curve_has_no_multiple_unless_it_is_padding() {
    let source = "import std.babyjub;
        void main(JubPoint p, field k, bool is_used) {
          compute pub (JubPoint q) and_prove multiple with priv (p, k, is_used) {
            q <== is_used ? jub_multiply(p, k) : p;
          };
        }";
    for (x, k, is_used, code) in [(0, 0, true, 0), (0, 64, true, 0), (3, 5, false, 0), (3, 5, true, 1)] {
        let input = json!({"p": {"x": x, "y": 0}, "k": k, "is_used": is_used});
        Scratch::with(source, &input.to_string()).run("--backend=mock").exits(code);
    }
}

#[test]
fn eddsa_signs_as_circomlibjs_does_and_accepts_its_signatures() {
    let mut rng = StdRng::seed_from_u64(1);
    let requests: Json = (0..6)
        .map(|i| json!({"secret": rng.r#gen::<[u8; 32]>(), "message": (-Fr::from(i)).to_string()}))
        .collect();
    let signed = oracle("eddsa", &requests);
    let source = "import std.babyjub; import std.eddsa;
        class Request { u8[32] secret; field message; }
        class Signed { JubPoint key; EddsaSignature signature; }
        void main(Request[] requests, Signed[] theirs) {
          for (int i = 0; i < requests.length; i++) {
            field message = requests[i].message;
            print(new Signed(eddsa_public_key(requests[i].secret), eddsa_sign(requests[i].secret, message)));
            assert eddsa_valid(theirs[i].key, message, theirs[i].signature);
            assert !eddsa_valid(theirs[i].key, message + 1, theirs[i].signature);
            prove signed with pub (key = theirs[i].key, message) priv (signature = theirs[i].signature) {
              eddsa_verify(key, message, signature);
            };
          }
        }";
    let scratch = Scratch::with(source, &json!({"requests": requests, "theirs": signed}).to_string());
    assert_eq!(Json::from(printed(&scratch.run(MOCK).succeeds())), signed);
    let constraints = scratch.constraints("signed");
    assert!(constraints <= 4207, "{constraints}");

    let rejects = |forge: &dyn Fn(&mut Json)| assert_eq!(offer(&scratch, "signed", forge), Some(1));
    let add = |scalar: &mut Json, amount: Fr| *scalar = json!((field(scalar) + amount).to_string());
    rejects(&|signals| add(&mut signals["message"], Fr::from(1)));
    rejects(&|signals| add(&mut signals["signature"][2], Fr::from(1)));
    rejects(&|signals| add(&mut signals["signature"][2], JUB_ORDER.parse().unwrap()));
    rejects(&|signals| add(&mut signals["signature"][0], Fr::from(1)));
    rejects(&|signals| signals["key"] = json!([signed[1]["key"]["x"], signed[1]["key"]["y"]]));
    // With the identity as the key, R = 0 and s = 0 satisfy the equation for any message.
    rejects(&|signals| (signals["key"], signals["signature"]) = (json!(["0", "1"]), json!(["0", "1", "0"])));
}

#[test]
fn square_roots_are_exact_and_their_neighbours_fail() {
    let mut rng = StdRng::seed_from_u64(2);
    let edges = [24, 0, 1, 2, 3, 4, 25, u64::from(u32::MAX).pow(2) - 1, u64::from(u32::MAX).pow(2), u64::MAX];
    let values: Vec<u64> =
        edges.into_iter().chain((0..64).map(|shift| rng.r#gen::<u64>() >> shift)).collect();
    let source = "import std.math;
        void main(u64[] xs) {
          for (int i = 0; i < xs.length; i++) compute and_prove rooted with pub (x = xs[i]) {
            CP u32 root = sqrt(x);
            print(root);
          };
        }";
    let scratch = Scratch::with(source, &json!({"xs": values}).to_string());
    assert_eq!(
        printed(&scratch.run(MOCK).succeeds()),
        values.iter().map(|x| json!(x.isqrt())).collect::<Vec<_>>()
    );
    for (root, code) in [("3", 1), ("4", 0), ("5", 1)] {
        assert_eq!(offer(&scratch, "rooted", |signals| *signal(signals, "root") = json!(root)), Some(code));
    }
}

#[test]
fn a_field_has_one_square_root() {
    let mut rng = StdRng::seed_from_u64(5);
    let roots = [3, 0, 1]
        .map(Fr::from)
        .into_iter()
        .chain([Fr::from(2).inverse().unwrap(), Fr::TWO_ADIC_ROOT_OF_UNITY]);
    let squares: Json =
        roots.chain((0..30).map(|_| rng.r#gen())).map(|root| root.square().to_string()).collect();
    let source = "import std.math;
        void main(field[] xs) { for (field x : xs) compute and_prove rooted with pub (x) { CP field r = field_sqrt(x); print(r); }; }";
    let scratch = Scratch::with(source, &json!({"xs": squares}).to_string());
    let both = oracle("roots", &squares);
    let lesser = both.as_array().unwrap().iter().map(|pair| field(&pair[0]).min(field(&pair[1])));
    assert!(printed(&scratch.run(MOCK).succeeds()).iter().map(field).eq(lesser));
    for (root, code) in [(3, 0), (-3, 1), (4, 1)] {
        let forge = |signals: &mut Json| *signal(signals, "root") = json!(Fr::from(root).to_string());
        assert_eq!(offer(&scratch, "rooted", forge), Some(code));
    }
    Scratch::with(source, r#"{"xs": [5]}"#).run(MOCK).exits(1).said("not a square");
}

#[test]
fn minimum_and_maximum() {
    let source = "import std.math;
        void main() {
          print([min(-3, 2), min(2, -3), max(-3, 2), max(2, -3)]);
          print([min_u32(4294967295, 1), max_u32(4294967295, 1)]);
          print([min_u64(7, 8), max_u64(7, 8)]);
        }";
    assert_eq!(Scratch::with(source, "{}").run("").succeeds(), "[-3,-3,2,2]\n[1,4294967295]\n[7,8]\n");
}

#[test]
fn sorting_agrees_with_rust_at_every_small_length() {
    let mut rng = StdRng::seed_from_u64(3);
    let kinds = [
        ("int", "sort", i64::MIN.into(), i64::MAX.into()),
        ("u32", "sort_u32", 0, u32::MAX.into()),
        ("u64", "sort_u64", 0, i128::from(u64::MAX)),
    ];
    for length in (0..=13).chain([33]) {
        let (ty, sort, lowest, highest) = kinds[length % 3];
        let mut draw = || [lowest, highest, 5, rng.gen_range(lowest..=highest)][rng.gen_range(0..4)];
        let lists: Vec<Vec<i128>> = (0..20).map(|_| (0..length).map(|_| draw()).collect()).collect();
        let mut sorted = lists.clone();
        sorted.iter_mut().for_each(|list| list.sort());
        let source = format!(
            "import std.math;
            void main({ty}[][{length}] lists, {ty}[][{length}] sorted) {{
              for (int i = 0; i < lists.length; i++) compute and_prove sorts with pub (out = sorted[i]) priv (xs = lists[i]) {{
                CP {ty}[{length}] ours = {sort}(xs);
                assert ours == out;
              }};
            }}"
        );
        Scratch::with(&source, &json!({"lists": lists, "sorted": sorted}).to_string())
            .run("--backend=mock")
            .succeeds();
    }
}

/// Whether a network of three switches can be set to give `claimed`.
fn some_setting_gives(scratch: &Scratch, claimed: &Json) -> bool {
    (0..8).any(|setting: u32| {
        let forge = |signals: &mut Json| {
            let switches =
                signals.as_object_mut().unwrap().iter_mut().filter(|(name, _)| name.contains("swap"));
            switches.enumerate().for_each(|(index, (_, switch))| *switch = json!(setting >> index & 1));
            signals["out"] = claimed.clone();
        };
        offer(scratch, "sorts", forge) == Some(0)
    })
}

#[test]
fn no_setting_of_the_switches_gives_another_order() {
    let source = "import std.math;
        void main(int[3] xs) {
          compute pub (int[3] out) and_prove sorts with priv (xs) { CP int[3] ys = sort(xs); out <- ys; assert out == ys; };
        }";
    let scratch = Scratch::with(source, r#"{"xs": [3, 1, 2]}"#);
    scratch.run(MOCK).succeeds();
    for claimed in [[3, 1, 2], [1, 3, 2], [1, 1, 2], [1, 2, 3]] {
        assert_eq!(some_setting_gives(&scratch, &json!(claimed)), claimed == [1, 2, 3]);
    }
}

fn sorting_by_key(key: &str, lists: &[Vec<(u8, usize)>]) -> Scratch {
    let length = lists[0].len();
    let source = format!(
        "import std.math;
        type Items = Keyed<{key}, u8[1]>[{length}];
        void main(Items[] lists) {{
          for (Items items : lists) compute pub (Items out) and_prove sorts with priv (items) {{
            out <== sort_by_key(items);
            print(out);
          }};
        }}"
    );
    Scratch::with(
        &source,
        &json!({"lists": lists.iter().map(|list| keyed(list)).collect::<Json>()}).to_string(),
    )
}

fn keyed(items: &[(u8, usize)]) -> Json {
    items.iter().map(|(key, value)| json!({"key": key, "value": [value]})).collect()
}

#[test]
fn sorting_by_key_agrees_with_rusts_stable_sort() {
    let mut rng = StdRng::seed_from_u64(6);
    for length in (0..=9).chain([13, 21]) {
        let mut lists: Vec<Vec<_>> =
            (0..30).map(|_| (0..length).map(|value| (rng.gen_range(0..6), value)).collect()).collect();
        let scratch = sorting_by_key(["int", "u8", "u256"][length % 3], &lists);
        lists.iter_mut().for_each(|list| list.sort_by_key(|item| item.0));
        let sorted: Vec<_> = lists.iter().map(|list| keyed(list)).collect();
        assert_eq!(printed(&scratch.run("--backend=mock").succeeds()), sorted);
    }
}

#[test]
fn no_setting_of_the_switches_reorders_equal_keys_or_moves_a_payload() {
    let scratch = sorting_by_key("u8", &[vec![(2, 7), (1, 8), (2, 9)]]);
    scratch.run(MOCK).succeeds();
    for claimed in [[1, 8, 2, 7, 2, 9], [1, 8, 2, 9, 2, 7], [1, 7, 2, 8, 2, 9], [2, 7, 1, 8, 2, 9]] {
        assert_eq!(some_setting_gives(&scratch, &json!(claimed)), claimed == [1, 8, 2, 7, 2, 9]);
    }
}
