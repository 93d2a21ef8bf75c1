//! Each limit refuses what is past it, and admits what is large but real.

use zksc::pipeline::Source;
use zksc_base::SourceMap;
use zksc_base::limits::{
    MAX_BODY_NESTING, MAX_ERRORS, MAX_NESTING, MAX_TOKENS, MAX_TYPE_DEPTH, MAX_WIDE_BITS,
};

use crate::{errors, on_large_stack};

const ABSURD: usize = 200_000;

fn in_main(body: &str) -> String {
    format!("void main(int x, bool c) {{ {body} }}")
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

#[track_caller]
fn assert_refused(text: &str, title: &str) {
    let errors = errors(text);
    assert!(
        errors.iter().any(|error| error.contains(title)),
        "{errors:?} for {}",
        &text[..text.len().min(80)]
    );
}

/// Bodies of `main` whose trees are about `depth` deep.
fn deep_bodies(depth: usize) -> Vec<String> {
    let nest = |open: &str, core: &str, close: &str| open.repeat(depth) + core + &close.repeat(depth);
    vec![
        format!("print({});", nest("(", "x", ")")),
        format!("print({});", nest("- ", "x", "")),
        format!("print({});", nest("", "x", " + x")),
        format!("print({});", nest("", "c", " && c")),
        format!("print({});", nest("(int) ", "x", "")),
        nest("{", "print(x);", "}"),
    ]
}

fn chains_of_branches(arms: usize) -> [String; 2] {
    [format!("print({}x);", "c ? 1 : ".repeat(arms)), "if (c) print(1); else ".repeat(arms) + "print(x);"]
}

#[test]
fn absurd_nesting_is_refused() {
    on_large_stack(|| {
        let chain_of_chains = "(".repeat(100) + "x" + &(" + x".repeat(MAX_NESTING / 2) + ")").repeat(100);
        let others = [
            format!("print({chain_of_chains});"),
            format!("print(x{});", ".a".repeat(ABSURD)),
            format!("int{} y = 0;", "[1]".repeat(ABSURD)),
            format!("{}int y = 0;", "ref ".repeat(ABSURD)),
            format!("print({});", "[".repeat(ABSURD)),
            "prove p {".repeat(ABSURD),
        ];
        for body in deep_bodies(ABSURD).into_iter().chain(chains_of_branches(ABSURD)).chain(others) {
            assert_refused(&in_main(&body), "levels deep");
        }
    });
}

#[test]
fn endless_generic_arguments_are_refused() {
    on_large_stack(|| {
        let ty = "A<".repeat(ABSURD) + "int" + &">".repeat(ABSURD);
        let sum = "1 + ".repeat(1000);
        assert_refused(&in_main(&format!("print(new {}int", "A<".repeat(ABSURD))), "1024 tokens");
        for body in [format!("{ty} a = null;"), format!("f<{ty}>();"), format!("uint<{sum}1> y = 0;")] {
            assert_refused(
                &format!("class A<type T> {{}} void f<type T>() {{}} {}", in_main(&body)),
                "1024 tokens",
            );
        }
        assert_eq!(errors(&in_main(&format!("print(x < {sum}1);"))), [""; 0]);
    });
}

#[test]
fn the_deepest_loops_and_long_chains_of_carried_values_are_followed() {
    on_large_stack(|| {
        let depth = MAX_BODY_NESTING - 2;
        let variables = lines(500, |i| format!("int v{i} = 0;"));
        let chain = lines(499, |i| format!("v{i} = v{};", i + 1));
        let (open, close) =
            (lines(depth, |i| format!("for (int i{i} = 0; i{i} < 2; i{i}++) {{")), "}".repeat(depth));
        let function = format!(
            "void f(int x) {{ {variables} {open} u8 low = (u8) v0; {chain} v499 = x; {close} print(1); }}"
        );
        let mut sources = SourceMap::default();
        let file =
            sources.add("loops.zks", function + &in_main("compute and_prove p with pub (x) { f(x); };"));
        let Ok(source) = Source::analyse(&mut sources, file) else { panic!("it is valid") };
        let warnings = &source.program.warnings;
        assert!(matches!(&warnings[..], [only] if only.title.contains("does not fit")), "{warnings:?}");
    });
}

#[test]
fn thousands_of_terms_and_arms_compile() {
    on_large_stack(|| {
        for body in deep_bodies(MAX_NESTING - 10).into_iter().chain(chains_of_branches(2000)) {
            assert_eq!(errors(&in_main(&body)), [""; 0]);
        }
    });
}

#[test]
fn bodies_nest_less_deeply_than_expressions() {
    on_large_stack(|| {
        let nest = |heading: &str, depth| in_main(&(heading.repeat(depth) + &"}".repeat(depth)));
        for heading in ["while (c) {", "if (c) {", "if (c) {} else {", "switch (x) { case 0:"] {
            assert_eq!(errors(&nest(heading, MAX_BODY_NESTING)), [""; 0]);
            assert_refused(&nest(heading, MAX_BODY_NESTING + 1), "loops and proofs are nested");
        }
    });
}

#[test]
fn a_huge_program_is_refused_with_one_error() {
    on_large_stack(|| {
        assert_refused(&in_main(&";".repeat(MAX_TOKENS)), "tokens");
        let calls = lines(1000, |length| format!("f<{length}>(x);"));
        let generic = format!("int f<N>(int x) {{ {} return x; }}", "x = x + N;".repeat(1000));
        let errors = errors(&(generic + &in_main(&calls)));
        assert!(matches!(&errors[..], [only] if only.contains("statements and expressions")), "{errors:?}");
    });
}

#[test]
fn deep_types_are_refused() {
    on_large_stack(|| {
        let depth = MAX_TYPE_DEPTH + 2;
        assert_refused(&format!("void main(int{} x) {{}}", "[1]".repeat(depth)), "type is nested");
        let wrapped = lines(depth, |i| format!("var a{} = [a{i}];", i + 1));
        assert_refused(&in_main(&format!("int a0 = 0; {wrapped}")), "type is nested");
        let heirs = lines(depth, |i| format!("class A{} extends A{i} {{}}", i + 1));
        assert_refused(&format!("class A0 {{}} {heirs}"), "ancestors");
        let holders = lines(depth, |i| format!("class A{} {{ A{i} inner; }}", i + 1));
        let main = format!("void main(A{depth} a) {{ prove p with priv (a) {{}}; }}");
        assert_refused(&format!("class A0 {{}} {holders} {main}"), "nests classes");
    });
}

#[test]
fn an_input_that_doubles_at_each_level_is_refused() {
    on_large_stack(|| {
        let pairs = lines(100, |i| format!("class A{} {{ A{i} left; A{i} right; }}", i + 1));
        assert_refused(
            &format!("class A0 {{}} {pairs} void main(A100 a) {{ prove p with priv (a) {{}}; }}"),
            "scalars",
        );
    });
}

#[test]
fn a_long_chain_of_constants_must_run_forwards() {
    on_large_stack(|| {
        let forwards = lines(5000, |i| format!("const int K{} = K{i} + 1;", i + 1));
        assert_eq!(errors(&format!("const int K0 = 0; {forwards}")), [""; 0]);
        let backwards = lines(5000, |i| format!("const int K{i} = K{} + 1;", i + 1));
        assert_refused(&format!("{backwards} const int K5000 = 0;"), "wait on one another");
    });
}

#[test]
fn instantiations_that_multiply_are_refused() {
    on_large_stack(|| {
        let text = "void f<N>() { f<2 * N>(); f<2 * N + 1>(); } void main() { f<1>(); }";
        assert_refused(text, "generic instantiations");
    });
}

#[test]
fn generic_types_that_never_end_are_refused() {
    on_large_stack(|| {
        for (text, title) in [
            ("class A<N> { A<N + 1> next; }", "256 deep"),
            ("class A<N> extends A<N + 1> {}", "256 deep"),
            ("type A<N> = A<N + 1>;", "256 deep"),
            ("class A<N> { A<2 * N> a; A<2 * N + 1> b; }", "generic instantiations"),
            ("class B<type X, type Y> { B<B<X, Y>, B<X, Y>> b; } type A<N> = B<int, int>;", "bytes to write"),
            (
                "class B { B f() { return this; } } class A<N> extends B { B f() { return new A<N + 1>(); } }",
                "256 deep",
            ),
        ] {
            assert_refused(&format!("{text} void main(A<1> a) {{}}"), title);
        }
    });
}

#[test]
fn subclasses_may_wait_on_constants_for_only_so_many_steps() {
    on_large_stack(|| {
        let chain = |steps| {
            let classes =
                "class B { int f() { return 0; } } class A<N> extends B { int f() { return N + 1; } }";
            let constants = lines(steps, |i| format!("const int K{} = new A<K{i}>().f();", i + 1));
            format!("{classes} const int K0 = 0; {constants}")
        };
        assert_eq!(errors(&chain(15)), [""; 0]);
        assert_refused(&chain(16), "depend on one another");
    });
}

#[test]
fn huge_literals_and_moduli_are_refused() {
    on_large_stack(|| {
        let widest = format!("0x{}", "f".repeat(MAX_WIDE_BITS / 4));
        assert_eq!(errors(&format!("const u8192 X = {widest};")), [""; 0]);
        for number in [widest + "f", "9".repeat(ABSURD)] {
            assert_refused(&format!("const u8192 X = {number};"), "too large for any type");
        }
        assert_refused(&format!("const int X = b\"{}\".length;", "a".repeat(MAX_TOKENS)), "tokens");
        assert_refused(&lines(40, |i| format!("type M{i} = mod<(1 << 8191) + 2 * {i}>;")), "bits in all");
    });
}

#[test]
fn only_so_many_errors_are_shown() {
    on_large_stack(|| {
        let errors = errors(&in_main(&"print(unknown);".repeat(1000)));
        assert_eq!(errors.len(), MAX_ERRORS + 1);
        assert!(errors[MAX_ERRORS].starts_with("too many errors"));
    });
}

#[test]
fn a_block_past_the_budget_is_left_to_run_time() {
    on_large_stack(|| {
        let block = |turns: u64| {
            in_main(&format!(
                "compute priv (int y) and_prove p {{ y <- 1; for (C int i = 0; i < {turns}; i++) print(y); y <- 2; }};"
            ))
        };
        assert_refused(&block(1000), "assigned twice");
        assert_eq!(errors(&block(1 << 60)), [""; 0]);
    });
}
