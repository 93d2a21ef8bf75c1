//! The standard library, against outside implementations and against forged witnesses.

use ark_bn254::Fr;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde_json::{Value as Json, json};
use zksc_lit_tests::process::Finish;

use crate::scratch::{Scratch, oracle, printed};

const MOCK: &str = "--backend=mock --out out --keep-witness";
const JUB_ORDER: &str = "2736030358979909402780800718157159386076813972158567259200215660948447373041";

fn field(json: &Json) -> Fr {
    json.as_str().unwrap().parse().unwrap()
}

/// Offers the circuit the signals of its first honest run, changed by `forge`, and gives the exit code.
fn offer(scratch: &Scratch, predicate: &str, forge: impl FnOnce(&mut Json)) -> Option<i32> {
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
fn a_merkle_tree_refuses_what_it_cannot_hold() {
    for (statement, said) in [
        ("merkle_tree(2).set(4, 1);", "outside the Merkle tree"),
        ("merkle_tree(2).get(4);", "outside the Merkle tree"),
        ("merkle_tree(64);", "from 1 to 63"),
        ("merkle_siblings(merkle_tree(2), [true]);", "not the depth"),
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

#[test]
fn no_setting_of_the_switches_gives_another_order() {
    let source = "import std.math;
        void main(int[3] xs) {
          compute pub (int[3] out) and_prove sorts with priv (xs) { CP int[3] ys = sort(xs); out <- ys; assert out == ys; };
        }";
    let scratch = Scratch::with(source, r#"{"xs": [3, 1, 2]}"#);
    scratch.run(MOCK).succeeds();
    for claimed in [[3, 1, 2], [1, 3, 2], [1, 1, 2], [1, 2, 3]] {
        let accepts = |setting: u32| {
            let forge = |signals: &mut Json| {
                let switches =
                    signals.as_object_mut().unwrap().iter_mut().filter(|(name, _)| name.contains("swap"));
                switches.enumerate().for_each(|(index, (_, switch))| *switch = json!(setting >> index & 1));
                signals["out"] = json!(claimed);
            };
            offer(&scratch, "sorts", forge) == Some(0)
        };
        assert_eq!((0..8).any(accepts), claimed == [1, 2, 3]);
    }
}
