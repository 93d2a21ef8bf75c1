//! Seeded mutations of the project's own programs.

use std::fs;
use std::path::Path;

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use zksc_lit_tests::{fuzz, tools};

use crate::{errors, on_large_stack};

const QUICK_CASES: u64 = 3000;

/// Words that the programs' own tokens would seldom supply.
const SPICE: &str = r#"C P CP dual witness free mut ref null this super 0 -1 255 256 9223372036854775808 16777217 "\u é
    /* ( ) [ ] { } <- ++ . break; continue; return; [0] [] .length else default: <== .. [0..1] [1..] ' 'A' b"a" hex"00" 0b1
    type as : < > >> <int> <int,2> <type,T> u1 u65 u8192 (u256) (mod<7>) uint<8> uint<0> mod<9> log(0); log concat pow inv_mod
    to_be_bytes from_le_bytes var new ** === <-- :: -> fn let pub"#;

/// Programs as lines of code. A file that `split-file` divides gives one for each part.
fn collect(folder: &Path, programs: &mut Vec<Vec<String>>) {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        // These use up a budget on purpose, which would take most of the time.
        let slow = path.ends_with("endless_constant.zks") || path.ends_with("large.zks");
        if path.is_dir() {
            collect(&path, programs);
        } else if path.extension().is_some_and(|extension| extension == "zks") && !slow {
            let text = fs::read_to_string(path).unwrap().replace("//---", "\0//");
            for part in text.split('\0') {
                let code = part.lines().map(|line| line.split("//").next().unwrap().trim().to_owned());
                programs.push(code.filter(|line| !line.is_empty()).collect());
            }
        }
    }
    programs.retain(|lines| !lines.is_empty());
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn tokens(line: &str) -> Vec<String> {
    let characters: Vec<_> = line.chars().collect();
    characters.chunk_by(|a, b| is_word(*a) && is_word(*b)).map(String::from_iter).collect()
}

/// Most mutations keep the syntax, so that they reach the later stages.
fn mutate(lines: &mut Vec<String>, rng: &mut StdRng) {
    let [here, there] = [(); 2].map(|()| rng.gen_range(0..lines.len()));
    let (mut own, other) = (tokens(&lines[here]), tokens(&lines[there]));
    let spice =
        SPICE.split_whitespace().collect::<Vec<_>>().choose(rng).map(|word| format!(" {word} ")).unwrap();
    let position = rng.gen_range(0..=own.len());
    match rng.gen_range(0..10) {
        0 => return lines.swap(here, there),
        1 => return lines.insert(here, lines[there].clone()),
        2 => own.clear(),
        3 => own.insert(position, spice),
        4 => drop(own.drain(position..own.len().min(position + rng.gen_range(1..4)))),
        5 => own.insert(0, ["C ", "P ", "CP "].choose(rng).unwrap().to_string()),
        6 => {
            let heading = ["if (@ == @) ", "for (var each : @) ", "log(@); "].choose(rng).unwrap();
            own.insert(0, heading.replace('@', other.choose(rng).map_or("", String::as_str)));
        }
        _ => {
            let mut words: Vec<_> = own.iter_mut().filter(|token| token.starts_with(is_word)).collect();
            let donors: Vec<_> = other.iter().filter(|token| token.starts_with(is_word)).collect();
            if let (Some(word), Some(donor)) = (words.choose_mut(rng), donors.choose(rng)) {
                word.clone_from(donor);
            }
        }
    }
    lines[here] = own.concat();
}

#[test]
fn fuzz_source() {
    on_large_stack(|| {
        let mut programs = vec![];
        for folder in ["tests/programs", "lit-tests/frontend", "lit-tests/rules", "examples"] {
            collect(&tools::root().join(folder), &mut programs);
        }
        let mut rng = StdRng::seed_from_u64(fuzz::seed());
        let (mut cases, mut accepted) = (0, 0);
        for _ in fuzz::cases(QUICK_CASES) {
            let mut lines = programs.choose(&mut rng).unwrap().clone();
            for _ in 0..*[1, 1, 1, 2, 2, 5].choose(&mut rng).unwrap() {
                mutate(&mut lines, &mut rng);
            }
            let text = lines.join("\n");
            let errors = std::panic::catch_unwind(|| errors(&text))
                .unwrap_or_else(|_| panic!("case {cases}:\n{text}"));
            accepted += usize::from(errors.is_empty());
            cases += 1;
        }
        println!("{cases} cases, {accepted} accepted");
        assert!(accepted > cases / 50, "too few mutants reach the later stages");
    });
}
