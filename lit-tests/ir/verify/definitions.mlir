// Each part holds its own dialect, and the schema, tables and signatures fit together.
// RUN: sh %S/../Inputs/faults.sh %s %t

module {
"zk.define_class"() {name = "A", fields = []} : () -> ()
"zk.define_class"() {name = "B", fields = []} : () -> ()
"zk.define_predicate"() {name = "p", inputs = [{name = "x", type = i1}]} : () -> ()

// TWICE: error: this name is defined twice
//TWICE> "zk.define_class"() {name = "A", fields = []} : () -> ()

// PREORDER: error: classes must be defined in preorder
//PREORDER> "zk.define_class"() {name = "D", extends = "A", fields = []} : () -> ()

// AWARE: error: this class or a subclass reaches mutable state
//AWARE> "zk.define_class"() {name = "D", extends = "B", context_aware, fields = [{name = "n", type = i1, mutable}]} : () -> ()

// AWARE-INPUT: error: the input `r` is context-aware
//AWARE-INPUT> "zk.define_predicate"() {name = "q", inputs = [{name = "r", type = !zk.ref<i1>}]} : () -> ()

// INPUT-ORDER: error: public inputs must come before secret ones
//INPUT-ORDER> "zk.define_predicate"() {name = "q", inputs = [{name = "a", type = i1}, {name = "b", type = i1, public}]} : () -> ()

// NO-BODY: error: predicate `q` has 0 bodies, not one
//NO-BODY> "zk.define_predicate"() {name = "q", inputs = []} : () -> ()

// PART: error: an inner module must be `@zk`, `@compute` or `@prove`
//PART> module @other {}

// NO-LABEL: error: `func.func` needs a `label`
//NO-LABEL> module @zk { func.func @main() { return } }

// NO-PARAMETER-LABEL: error: `func.func` needs a label for each value in `arg_attrs`
//NO-PARAMETER-LABEL> module @zk { func.func @main(%x: i1) attributes {label = "C"} { return } }

// RESULT-LABEL: error: a function's result must have the function's label
//RESULT-LABEL> module @zk { func.func @f(%x: i1 {zk.label = "C"}) -> (i1 {zk.label = "P"}) attributes {label = "C"} { return %x : i1 } }

module @compute {
  func.func @main(%x: i1) {

    // OTHER-DIALECT: error: `prove.assert` does not belong in the `compute` part
    //OTHER-DIALECT> "prove.assert"(%x) : (i1) -> ()

    // ARITH: error: `arith.constant` does not belong in the `compute` part
    //ARITH> %bad = arith.constant true

    // UNFINISHED: error: a `begin` has no `prove` in its block
    //UNFINISHED> "compute.begin"() {predicate = "p"} : () -> ()
    return
  }

  // TABLE: error: `compute.define_global` has an invalid `value`
  //TABLE> "compute.define_global"() {name = "T", type = !zk.array<ui8, 2>, value = array<i64: 1, 2, 3>} : () -> ()

  // TARGETS: error: `compute.define_method` has an invalid `targets`
  //TARGETS> "compute.define_method"() {class = "A", name = "m", targets = []} : () -> ()

  // RECEIVER: error: `main` cannot be `m` for class `A`
  //RECEIVER> "compute.define_method"() {class = "A", name = "m", targets = [@main]} : () -> ()

  // DECLARATION: error: a function needs a body
  //DECLARATION> func.func private @elsewhere()

  // PATH: error: a dual function must be private and CP, and take its call path first
  //PATH> func.func private @dual() attributes {dual} { return }

  // KINDS: error: a function may have only one of `dual`, `hash` and `predicate`
  //KINDS> func.func private @both() attributes {dual, hash = "sha3"} { return }
}

module @prove {
  func.func @"prove:p"(%x: i1) attributes {predicate = "p"} {

    // PRINT: error: unregistered operation 'prove.print'
    //PRINT> "prove.print"(%x) : (i1) -> ()

    // CALL: error: `func.call` cannot call a predicate
    //CALL> func.call @"prove:p"(%x) : (i1) -> ()
    return
  }

  // SIGNATURE: error: a predicate's function must be in `prove`, take the predicate's inputs
  //SIGNATURE> func.func @again() attributes {predicate = "p"} { return }

  // HASH: error: a hash function must map bytes to 32 bytes
  //HASH> func.func private @hash() attributes {hash = "sha3"} { return }
}
}
