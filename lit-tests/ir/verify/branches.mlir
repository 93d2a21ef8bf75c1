// A side that cannot see a condition has the same projection in both arms, and takes every exit that it must.
// RUN: sh %S/../Inputs/faults.sh %s %t

!ref = !zk.ref<si64>
!proof = !zk.proof_of<"p">
module {
"zk.define_predicate"() {name = "p", inputs = [{name = "y", type = si64, computed}, {name = "x", type = si64}]} : () -> ()
module @zk {

func.func @main(%n: si64 {zk.label = "C"}, %secret: i1 {zk.label = "C"}) attributes {label = "C"} {
  %proof = scf.execute_region -> !proof {
    "zk.begin"() {predicate = "p", label = "C"} : () -> ()
    %y = "zk.declare"() {predicate = "p", input = 0, label = "CP"} : () -> !ref
    %x = "zk.bind"(%n) {input = 1, label = "CP"} : (si64) -> si64
    "zk.supply"(%y, %n) {label = "C"} : (!ref, si64) -> ()
    %both = "zk.eq"(%x, %x) {label = "CP"} : (si64, si64) -> i1
    %proven = "zk.lt"(%x, %x) {label = "P"} : (si64, si64) -> i1
    scf.if %secret {
      "zk.print"(%n) {label = "C"} : (si64) -> ()
      %a = "zk.not"(%both) {label = "CP"} : (i1) -> i1
      "zk.assert"(%a) {label = "P"} : (i1) -> ()
    } else {
      %b = "zk.not"(%both) {label = "P"} : (i1) -> i1
      "zk.assert"(%b) {label = "P"} : (i1) -> ()
    } {label = "CP"}

    // ONE-ARM: error: the arms differ at P, which cannot see the condition
    //ONE-ARM> scf.if %secret { "zk.assert"(%both) {label = "P"} : (i1) -> () } {label = "CP"}

    // OPERANDS: error: the arms differ at P
    //OPERANDS> scf.if %secret { "zk.assert"(%both) {label = "P"} : (i1) -> () }
    //OPERANDS>   else { "zk.assert"(%proven) {label = "P"} : (i1) -> () } {label = "CP"}

    // CONSTANTS: error: the arms differ at P
    //CONSTANTS> %bad = scf.if %secret -> i1 { %t = "zk.constant"() {value = true, label = "CP"} : () -> i1  scf.yield %t : i1 }
    //CONSTANTS>   else { %f = "zk.constant"() {value = false, label = "CP"} : () -> i1  scf.yield %f : i1 }
    //CONSTANTS>   {label = "CP", labels = ["CP"]}

    // COMPUTE: error: the arms differ at C, which cannot see the condition
    //COMPUTE> scf.if %proven { "zk.print"(%n) {label = "C"} : (si64) -> () } {label = "CP"}

    // BLIND: error: no side of a branch can see its condition
    //BLIND> scf.if %secret {} {label = "P"}

    // HIDDEN-EXIT: error: the arms differ at P
    //HIDDEN-EXIT> scf.execute_region { scf.if %secret { "zk.break"() {depth = 0} : () -> () } {label = "CP"}  scf.yield } {label = "CP"}

    // HALF-EXIT: error: only C takes an exit whose target is CP
    //HALF-EXIT> scf.execute_region { scf.if %secret { "zk.break"() {depth = 0} : () -> () } {label = "C"}  scf.yield } {label = "CP"}

    %0 = "zk.operand"(%y) : (!ref) -> !zk.wrapped
    %1 = "zk.operand"(%x) : (si64) -> !zk.wrapped
    %2 = "zk.prove"(%0, %1) {predicate = "p", label = "C"} : (!zk.wrapped, !zk.wrapped) -> !proof
    scf.yield %2 : !proof
  } {predicate = "p", label = "C", labels = ["C"]}
  return
}
}
}
