//! What to write here, for the words of Circom, Noir, Java and Rust. None is reserved: these only explain errors.

pub const CAST: &str = "a cast comes first: `(u32) x`";
pub const FUNCTION: &str =
    "a function starts with the type of its result: `field double(field x) { return 2 * x; }`";
pub const INPUTS: &str = "a proof says what is public: `prove NAME with pub (x) priv (y) { assert ...; };`";
pub const POWER: &str = "write `x * x`, `pow(x, e)` for a `field` or a `mod`, or `1 << n` for a power of two";
pub const RANGE: &str =
    "count with `for (int i = 0; i < n; i++)`, and visit elements with `for (var x : xs)`";
pub const TIE: &str =
    "`out <== e;` is a statement, for an input of `compute pub (T out) and_prove`; a variable takes `=`";

const LENGTH: &str = "the length of an array or a list is `xs.length`, with no brackets";
const LOOP: &str = "write a loop, such as `for (var x : xs)`";
const PRINT: &str = "write `print(v);`, or `log(a, b);` for a line on standard error";

/// For a word that starts a statement or an item.
pub fn keyword(word: &str) -> Option<&'static str> {
    Some(match word {
        "fn" | "function" | "func" | "def" => FUNCTION,
        "unconstrained" => {
            "declare a native function with `C`, as in `C int f(int x) { ... }`, and call it after `<-`"
        }
        "template" => "write a function, which may be generic: `field sum<N>(field[N] xs) { ... }`",
        "component" => {
            "call a function where Circom has a component; `prove NAME with pub (x) priv (y) { ... };` in `main` makes the circuit"
        }
        "signal" => {
            "a variable is `field x = e;`, and a proof lists its inputs: `compute pub (field out) and_prove NAME with priv (x) { out <== x * x; };`"
        }
        "struct" | "record" | "bus" => {
            "write `class Point { field x; field y; }`, and make one with `new Point(1, 2)`"
        }
        "interface" | "trait" | "abstract" => {
            "write a class whose methods have bodies, and override them in classes that `extends` it"
        }
        "impl" => "methods stand inside their class",
        "let" | "val" | "auto" => "write `var x = e;` or `u32 x = e;`; every variable can be assigned",
        "mut" => "only a field is marked `mut`; every variable can be assigned",
        "global" | "static" | "final" | "comptime" => {
            "a constant is `const int N = 3;`, and it and a function stand outside any class"
        }
        "pub" | "public" | "private" | "protected" => {
            "leave it out: everything in a program is visible to all of it"
        }
        "use" | "include" | "using" | "from" | "mod" => {
            "write `import \"file.zks\";` or `import std.merkle;`, with `as NAME` to keep its names apart"
        }
        "pragma" | "package" => "leave this line out",
        "typedef" => "write `type Name = T;`",
        "match" => "write `switch (e) { case A: ... default: ... }`",
        "loop" => "write `while (true) { ... }`",
        "elif" | "elsif" => "write `else if`",
        "constrain" | "require" => "write `assert c;`",
        "throw" | "try" | "catch" => "`fail \"why\";` stops the program, and cannot be caught",
        "unsafe" => {
            "in a block, `witness T y <- e;` takes a value from native code; then constrain it with `assert`"
        }
        "type" | "const" | "class" | "enum" | "import" => "move it to the top level of the file",
        _ => return None,
    })
}

pub fn type_name(name: &str) -> Option<&'static str> {
    let is_sized = |prefix| name.strip_prefix(prefix).is_some_and(|bits| bits.parse::<u32>().is_ok());
    Some(match name {
        "Field" | "Fr" | "felt" => "write `field`",
        "boolean" | "Boolean" => "write `bool`",
        "String" | "str" => "write `string`, or `u8[N]` for text that a proof can see",
        "byte" | "char" | "Byte" | "Character" => "write `u8`",
        "bytes" | "bytes32" => "write `u8[32]`, with the length that you need",
        "usize" | "unsigned" | "size_t" => "write `u64`; a `length` is an `int`",
        "BigInteger" | "BigInt" | "BigUint" | "BigNum" | "bigint" => {
            "write `u256`, or any width up to `u8192`; `mod<M>` is for arithmetic modulo a prime"
        }
        "float" | "double" | "f32" | "f64" => "there are no fractions: scale to an integer",
        "List" | "ArrayList" | "Vec" | "BoundedVec" | "Array" | "vector" => {
            "a list is `T[]`, and an array `T[N]`"
        }
        "Option" | "Optional" | "Result" => {
            "declare a class for it, such as `class Maybe<type T> { bool present; T value; }`"
        }
        "Map" | "HashMap" | "Set" | "HashSet" => "there are no maps or sets: use a list, or `std.merkle`",
        "Self" => "write the name of the class",
        "ref" => "write `ref T`",
        "var" => "`var` stands only before a variable that has an initial value",
        "long" | "short" | "Integer" | "Long" | "isize" => "the one signed type is `int`, of 64 bits",
        _ if is_sized("i") || is_sized("int") => "the one signed type is `int`, of 64 bits",
        _ if is_sized("u") || is_sized("U") || is_sized("uint") => "the unsigned types are `u1` to `u8192`",
        _ => return keyword(name),
    })
}

pub fn function(name: &str) -> Option<&'static str> {
    Some(match name {
        "println" | "printf" | "eprintln" | "dbg" | "puts" | "format" => PRINT,
        "assert_eq" | "assertEquals" | "assert_ne" | "assertTrue" | "require" | "constrain"
        | "static_assert" => "write `assert a == b;`, or with a message `assert a == b, \"why\";`",
        "panic" | "revert" | "unreachable" | "todo" | "exit" => "write `fail \"why\";`",
        "len" | "length" | "size" | "sizeof" => LENGTH,
        "vec" => "write a list as `int[] xs = [1, 2];`",
        "Poseidon" | "poseidon2" | "poseidon_hash" | "pedersen" | "pedersen_hash" | "mimc" | "MiMC"
        | "hash" => "the hash of fields is `poseidon(a, b)`",
        "Sha256" | "keccak" | "Keccak" | "blake2s" | "blake3" | "sha512" => {
            "the hashes of bytes are `sha256`, `keccak256` and `sha3`"
        }
        "Num2Bits" | "to_le_bits" | "to_be_bits" => {
            "`to_bits<N>(x)` gives the bits of a field, least significant first"
        }
        "Bits2Num" | "from_le_bits" | "from_be_bits" => {
            "`from_bits(bits)` takes them least significant first"
        }
        "IsZero" | "IsEqual" | "LessThan" | "GreaterThan" | "LessEqThan" | "GreaterEqThan" => {
            "compare with `==`, and compare integers with `<`"
        }
        "Mux1" | "Switcher" => "choose with `c ? a : b`",
        "range" => RANGE,
        "int" | "field" | "Field" | "bool" | "u8" | "u16" | "u32" | "u64" | "u128" | "u256" => CAST,
        "match" | "elif" | "catch" => return keyword(name),
        _ => return None,
    })
}

/// For a method or a field that a value lacks.
pub fn member(name: &str) -> Option<&'static str> {
    Some(match name {
        "len" | "length" | "size" | "count" | "is_empty" | "isEmpty" => LENGTH,
        "equals" | "eq" => "compare any two values with `==`",
        "lt" | "compareTo" | "cmp" => "compare integers with `<`; cast a `field` with `(u256) x` first",
        "get" | "set" | "at" | "charAt" => "write `xs[i]`",
        "add" | "append" | "push_back" | "push" | "pop" => {
            "a list, `T[]`, has `push(v)` and `pop()`; arrays are joined with `concat(a, b)`"
        }
        "slice" | "subarray" | "subList" | "substring" => "write `a[i..j]`",
        "concat" => "write `concat(a, b)`",
        "clone" | "copy" => "assignment copies an array",
        "iter" | "map" | "fold" | "reduce" | "filter" | "forEach" | "for_each" | "stream" | "all" | "any"
        | "sum" => LOOP,
        "into" | "intValue" | "to_field" | "ordinal" => CAST,
        "as_bytes" | "getBytes" | "bytes" => "write the bytes of a text as b\"abc\"",
        "pow" | "pow_32" => POWER,
        "modPow" | "modpow" | "modInverse" => "write `pow_mod(a, e, n)` or `inv_mod(a, n)`",
        "inverse" | "invert" => "write `1 / x`",
        "to_be_bytes" | "to_le_bytes" => {
            "write `to_be_bytes(x)` or `to_le_bytes(x)`, for an unsigned integer"
        }
        "wrapping_add" | "wrapping_sub" | "wrapping_mul" => "it is a function: `wrapping_add(a, b)`",
        "rotate_left" | "rotate_right" => "write `rotl(x, n)` or `rotr(x, n)`",
        "assert_max_bit_size" => "a cast checks the size: `(u64) x`",
        "to_le_bits" | "to_be_bits" => return function(name),
        _ => return None,
    })
}

/// For a name that stands as a value.
pub fn value(name: &str) -> Option<&'static str> {
    Some(match name {
        "System" | "console" => PRINT,
        "self" => "write `this`",
        "True" | "False" => "write `true` or `false`",
        "None" | "nil" | "NULL" | "undefined" => {
            "write `null`, which proofs and context-aware objects can be"
        }
        "Math" => "`import std.math;` has `min`, `max` and `isqrt`, and `pow` needs no import",
        "Arrays" => "compare arrays with `==`, copy them with `=`, and cut them with `a[i..j]`",
        "Integer" | "Long" => "write the number; the one signed type is `int`, of 64 bits",
        "std" => "write `import std.NAME;` at the top, and then use its names bare",
        _ => return None,
    })
}
