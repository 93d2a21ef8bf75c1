// Some operations run on certain sides only, and a call runs within its callee's label.
// RUN: sh %S/../Inputs/faults.sh %s %t

!ref = !zk.ref<si64>
!proof = !zk.proof_of<"p">
module {
"zk.define_predicate"() {name = "p", inputs = [{name = "y", type = si64, computed}, {name = "x", type = si64}]} : () -> ()
"zk.define_class"() {name = "Cell", context_aware, fields = []} : () -> ()
module @zk {
func.func private @native() attributes {label = "C"} { return }
func.func private @dual(%path: !zk.string {zk.label = "CP"}, %c: si64 {zk.label = "C"}) attributes {dual, label = "CP"} {
  return
}
func.func private @both() attributes {label = "CP"} {

  // UNIFORM: error: `zk.constant` is C in a CP function
  //UNIFORM> %bad = "zk.constant"() {value = true, label = "C"} : () -> i1
  return
}

func.func @main(%n: si64 {zk.label = "C"}, %secret: i1 {zk.label = "C"}) attributes {label = "C"} {
  %proof = scf.execute_region -> !proof {
    "zk.begin"() {predicate = "p", label = "C"} : () -> ()
    %y = "zk.declare"() {predicate = "p", input = 0, label = "CP"} : () -> !ref
    %x = "zk.bind"(%n) {input = 1, label = "CP"} : (si64) -> si64
    "zk.supply"(%y, %n) {label = "C"} : (!ref, si64) -> ()
    %path = "zk.constant"() {value = "", label = "CP"} : () -> !zk.string
    func.call @native() {label = "C"} : () -> ()
    func.call @both() {label = "P"} : () -> ()
    func.call @dual(%path, %n) {label = "CP"} : (!zk.string, si64) -> ()

    // PRINT: error: this `zk.print` runs only at C
    //PRINT> "zk.print"(%x) {label = "CP"} : (si64) -> ()

    // LIST: error: this `zk.new_list` runs only at C
    //LIST> %bad = "zk.new_list"(%x) {label = "P"} : (si64) -> !zk.list<si64>

    // RANDOM: error: this `zk.random_field` runs only at C
    //RANDOM> %bad = "zk.random_field"() {label = "P"} : () -> !zk.field

    // STRINGS: error: this `zk.eq` runs only at C
    //STRINGS> %bad = "zk.eq"(%path, %path) {label = "P"} : (!zk.string, !zk.string) -> i1

    // NULL: error: this `zk.constant` runs only at C
    //NULL> %bad = "zk.constant"() {value, label = "CP"} : () -> !zk.class<"Cell">

    // SUPPLY: error: this `zk.supply` runs only at C
    //SUPPLY> "zk.supply"(%y, %x) {label = "P"} : (!ref, si64) -> ()

    // CALL: error: `native` is C, and is called at CP
    //CALL> func.call @native() {label = "CP"} : () -> ()

    // DUAL: error: this `func.call` runs only at CP
    //DUAL> func.call @dual(%path, %n) {label = "C"} : (!zk.string, si64) -> ()

    // DUAL-ARGUMENT: error: a P value is used at C
    //DUAL-ARGUMENT> %p = "zk.neg"(%x) {label = "P"} : (si64) -> si64
    //DUAL-ARGUMENT> func.call @dual(%path, %p) {label = "CP"} : (!zk.string, si64) -> ()

    // HIDDEN-WITNESS: error: this `zk.witness` is under a condition that one side cannot see
    //HIDDEN-WITNESS> scf.if %secret { %w = "zk.witness"(%path, %n) {label = "CP"} : (!zk.string, si64) -> si64 } {label = "CP"}

    // MESSAGE: error: `zk.fail` needs a constant message on the prove side
    //MESSAGE> %text = "zk.descend"(%path) {site = "a", label = "CP"} : (!zk.string) -> !zk.string
    //MESSAGE> "zk.fail"(%text) {label = "P"} : (!zk.string) -> ()

    %0 = "zk.operand"(%y) : (!ref) -> !zk.wrapped
    %1 = "zk.operand"(%x) : (si64) -> !zk.wrapped
    %2 = "zk.prove"(%0, %1) {predicate = "p", label = "C"} : (!zk.wrapped, !zk.wrapped) -> !proof
    scf.yield %2 : !proof
  } {predicate = "p", label = "C", labels = ["C"]}
  return
}
}
}
