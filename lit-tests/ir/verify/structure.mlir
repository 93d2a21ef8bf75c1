// Exits have targets, and a proof has its shape.
// RUN: sh %S/../Inputs/faults.sh %s %t

!ref = !zk.ref<si64>
!proof = !zk.proof_of<"p">
module {
"zk.define_predicate"() {name = "p", inputs = [{name = "y", type = si64, computed}, {name = "x", type = si64}]} : () -> ()
module @zk {
func.func private @dual(%path: !zk.string {zk.label = "CP"}) attributes {dual, label = "CP"} { return }

func.func @main(%n: si64 {zk.label = "C"}, %secret: i1 {zk.label = "C"}) attributes {label = "C"} {

  // NO-TARGET: error: a `break` has no target
  //NO-TARGET> scf.execute_region { "zk.break"() {depth = 1} : () -> ()  scf.yield } {label = "C"}

  // BREAK-TYPES: error: an exit does not have the types of its target's results
  //BREAK-TYPES> %bad = scf.execute_region -> si64 { "zk.break"() {depth = 0} : () -> ()  scf.yield %n : si64 } {label = "C", labels = ["C"]}

  // RETURN-TYPES: error: an exit does not have the types of its target's results
  //RETURN-TYPES> scf.if %secret { "zk.return"(%n) : (si64) -> () } {label = "C"}

  // AFTER-EXIT: error: `zk.print` cannot follow an exit
  //AFTER-EXIT> scf.if %secret { "zk.return"() : () -> ()  "zk.print"(%n) {label = "C"} : (si64) -> () } {label = "C"}

  // UNDEFINED: error: `zk.undefined` cannot stand here
  //UNDEFINED> %bad = "zk.undefined"() : () -> si64

  // BLOCKS: error: a region has more than one block
  //BLOCKS> scf.execute_region { scf.yield ^next: scf.yield } {label = "C"}

  // EMPTY-PROOF: error: `scf.execute_region` must run from a `begin` to a `prove`
  //EMPTY-PROOF> scf.execute_region { scf.yield } {predicate = "p", label = "C"}

  // STRAY-PROVE: error: `zk.prove` has no `begin` in its block
  //STRAY-PROVE> %bad = "zk.prove"() {predicate = "p", label = "C"} : () -> !proof

  // STRAY-WITNESS: error: `zk.witness` must be in a proof or a dual function
  //STRAY-WITNESS> %path = "zk.constant"() {value = "", label = "C"} : () -> !zk.string
  //STRAY-WITNESS> %bad = "zk.witness"(%path, %n) {label = "C"} : (!zk.string, si64) -> si64

  // STRAY-DUAL: error: `func.call` of a dual function must be in a proof or a dual function
  //STRAY-DUAL> %path = "zk.constant"() {value = "", label = "C"} : () -> !zk.string
  //STRAY-DUAL> func.call @dual(%path) {label = "C"} : (!zk.string) -> ()

  %proof = scf.execute_region -> !proof {
    "zk.begin"() {predicate = "p", label = "C"} : () -> ()
    %y = "zk.declare"() {predicate = "p", input = 0, label = "CP"} : () -> !ref
    %x = "zk.bind"(%n) {input = 1, label = "CP"} : (si64) -> si64
    "zk.supply"(%y, %n) {label = "C"} : (!ref, si64) -> ()
    %yes = "zk.constant"() {value = true, label = "CP"} : () -> i1

    // BREAK-OUT: error: an exit leaves a proof
    //BREAK-OUT> scf.if %yes { "zk.break"() {depth = 0} : () -> () } {label = "CP"}

    // RETURN-OUT: error: an exit leaves a proof
    //RETURN-OUT> scf.if %yes { "zk.return"() : () -> () } {label = "CP"}

    // BIND: error: `zk.bind` does not match an input of its proof
    //BIND> %bad = "zk.bind"(%n) {input = 0, label = "CP"} : (si64) -> si64

    // DECLARE: error: `zk.declare` does not match an input of its proof
    //DECLARE> %bad = "zk.declare"() {predicate = "p", input = 7, label = "CP"} : () -> !ref

    // BEGIN: error: `zk.begin` must start a proof
    //BEGIN> "zk.begin"() {predicate = "p", label = "C"} : () -> ()

    // PROVE: error: `zk.prove` must take its predicate's inputs, in order
    //PROVE> %bad = "zk.prove"() {predicate = "p", label = "C"} : () -> !proof

    // STORE-INPUT: error: `supply` and `read_input` must take the result of a `declare`
    //STORE-INPUT> "zk.store"(%y, %x) {label = "CP"} : (!ref, si64) -> ()

    // SUPPLY-REF: error: `supply` and `read_input` must take the result of a `declare`
    //SUPPLY-REF> %r = "zk.new_ref"(%x) {label = "C"} : (si64) -> !ref
    //SUPPLY-REF> "zk.supply"(%r, %x) {label = "C"} : (!ref, si64) -> ()

    %0 = "zk.operand"(%y) : (!ref) -> !zk.wrapped
    %1 = "zk.operand"(%x) : (si64) -> !zk.wrapped
    %2 = "zk.prove"(%0, %1) {predicate = "p", label = "C"} : (!zk.wrapped, !zk.wrapped) -> !proof
    scf.yield %2 : !proof
  } {predicate = "p", label = "C", labels = ["C"]}
  return
}
}
}
