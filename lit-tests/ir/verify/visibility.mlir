// An operation uses only values that exist on every side on which it runs.
// RUN: sh %S/../Inputs/faults.sh %s %t

!ref = !zk.ref<si64>
!proof = !zk.proof_of<"p">
module {
"zk.define_predicate"() {name = "p", inputs = [{name = "y", type = si64, computed}, {name = "x", type = si64}]} : () -> ()
//OUTER> "zk.define_predicate"() {name = "q", inputs = []} : () -> ()
//OUTER-BRANCH> "zk.define_predicate"() {name = "q", inputs = []} : () -> ()
module @zk {

func.func @main(%n: si64 {zk.label = "C"}, %secret: i1 {zk.label = "C"}) attributes {label = "C"} {
  %proof = scf.execute_region -> !proof {
    "zk.begin"() {predicate = "p", label = "C"} : () -> ()
    %y = "zk.declare"() {predicate = "p", input = 0, label = "CP"} : () -> !ref
    %x = "zk.bind"(%n) {input = 1, label = "CP"} : (si64) -> si64
    "zk.supply"(%y, %n) {label = "C"} : (!ref, si64) -> ()
    %c = "zk.add"(%x, %n) {label = "C"} : (si64, si64) -> si64
    %p = "zk.add"(%x, %x) {label = "P"} : (si64, si64) -> si64
    %both = "zk.eq"(%x, %x) {label = "CP"} : (si64, si64) -> i1

    // C-IN-P: error: a C value is used at P
    //C-IN-P> %bad = "zk.add"(%x, %c) {label = "P"} : (si64, si64) -> si64

    // P-IN-C: error: a P value is used at C
    //P-IN-C> "zk.supply"(%y, %p) {label = "C"} : (!ref, si64) -> ()

    // C-IN-CP: error: a C value is used at CP
    //C-IN-CP> %bad = "zk.neg"(%c) {label = "CP"} : (si64) -> si64

    // YIELD: error: a C value is used at CP
    //YIELD> %bad = scf.if %both -> si64 { scf.yield %c : si64 } else { scf.yield %x : si64 } {label = "CP", labels = ["CP"]}

    // LOOP: error: a C value is used at CP
    //LOOP> scf.while : () -> () { scf.condition(%secret) } do { scf.yield } attributes {label = "CP"}

    // CARRIED: error: a C value is used at P
    //CARRIED> %bad = scf.while (%a = %c) : (si64) -> si64 { scf.condition(%both) %a : si64 }
    //CARRIED>   do { ^bb0(%b: si64): scf.yield %b : si64 } attributes {label = "P", labels = ["P"]}

    // NESTED: error: `zk.assert` is P where only C runs
    //NESTED> scf.if %both { "zk.assert"(%both) {label = "P"} : (i1) -> () } {label = "C"}

    // RESULT: error: a value is CP where only C runs
    //RESULT> %bad = scf.execute_region -> si64 { scf.yield %x : si64 } {label = "C", labels = ["CP"]}

    // OUTER: error: a value from outside a proof is used on its prove side
    //OUTER> %inner = scf.execute_region -> !zk.proof_of<"q"> {
    //OUTER>   "zk.begin"() {predicate = "q", label = "C"} : () -> ()
    //OUTER>   "zk.assert"(%both) {label = "P"} : (i1) -> ()
    //OUTER>   %q = "zk.prove"() {predicate = "q", label = "C"} : () -> !zk.proof_of<"q">
    //OUTER>   scf.yield %q : !zk.proof_of<"q">
    //OUTER> } {predicate = "q", label = "C", labels = ["C"]}

    // OUTER-BRANCH: error: a value from outside a proof is used on its prove side
    //OUTER-BRANCH> %inner = scf.execute_region -> !zk.proof_of<"q"> {
    //OUTER-BRANCH>   "zk.begin"() {predicate = "q", label = "C"} : () -> ()
    //OUTER-BRANCH>   scf.if %both {} {label = "CP"}
    //OUTER-BRANCH>   %q = "zk.prove"() {predicate = "q", label = "C"} : () -> !zk.proof_of<"q">
    //OUTER-BRANCH>   scf.yield %q : !zk.proof_of<"q">
    //OUTER-BRANCH> } {predicate = "q", label = "C", labels = ["C"]}

    %0 = "zk.operand"(%y) : (!ref) -> !zk.wrapped
    %1 = "zk.operand"(%x) : (si64) -> !zk.wrapped
    %2 = "zk.prove"(%0, %1) {predicate = "p", label = "C"} : (!zk.wrapped, !zk.wrapped) -> !proof
    scf.yield %2 : !proof
  } {predicate = "p", label = "C", labels = ["C"]}
  return
}
}
}
