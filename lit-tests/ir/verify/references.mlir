// One side alone may read through a CP reference, but not write through it, keep it or pass it on.
// RUN: sh %S/../Inputs/faults.sh %s %t

!ref = !zk.ref<si64>
!proof = !zk.proof_of<"p">
module {
"zk.define_predicate"() {name = "p", inputs = [{name = "y", type = si64, computed}, {name = "x", type = si64}]} : () -> ()
module @zk {
func.func private @take(%r: !ref {zk.label = "CP"}) attributes {label = "CP"} { return }

func.func @main(%n: si64 {zk.label = "C"}, %secret: i1 {zk.label = "C"}) attributes {label = "C"} {
  %proof = scf.execute_region -> !proof {
    "zk.begin"() {predicate = "p", label = "C"} : () -> ()
    %y = "zk.declare"() {predicate = "p", input = 0, label = "CP"} : () -> !ref
    %x = "zk.bind"(%n) {input = 1, label = "CP"} : (si64) -> si64
    "zk.supply"(%y, %n) {label = "C"} : (!ref, si64) -> ()
    %r = "zk.new_ref"(%x) {label = "CP"} : (si64) -> !ref
    %rr = "zk.new_ref"(%r) {label = "CP"} : (!ref) -> !zk.ref<!ref>
    "zk.store"(%r, %x) {label = "CP"} : (!ref, si64) -> ()
    func.call @take(%r) {label = "CP"} : (!ref) -> ()
    %half = "zk.load"(%rr) {label = "C"} : (!zk.ref<!ref>) -> !ref
    %own = "zk.new_ref"(%x) {label = "C"} : (si64) -> !ref
    %either = scf.if %secret -> !ref { scf.yield %r : !ref } else { scf.yield %own : !ref } {label = "C", labels = ["C"]}
    %read = "zk.load"(%either) {label = "C"} : (!ref) -> si64
    "zk.store"(%own, %read) {label = "C"} : (!ref, si64) -> ()

    // WRITE: error: P alone writes through, keeps or passes on a context-aware CP value
    //WRITE> "zk.store"(%r, %x) {label = "P"} : (!ref, si64) -> ()

    // WRITE-INNER: error: C alone writes through
    //WRITE-INNER> "zk.store"(%half, %x) {label = "C"} : (!ref, si64) -> ()

    // WRITE-CHOSEN: error: C alone writes through
    //WRITE-CHOSEN> "zk.store"(%either, %x) {label = "C"} : (!ref, si64) -> ()

    // KEEP: error: C alone writes through, keeps
    //KEEP> %bad = "zk.new_ref"(%r) {label = "C"} : (!ref) -> !zk.ref<!ref>

    // PASS: error: P alone writes through, keeps or passes on
    //PASS> func.call @take(%r) {label = "P"} : (!ref) -> ()

    // CARRY: error: C alone writes through, keeps
    //CARRY> %bad = scf.execute_region -> !ref { scf.yield %r : !ref } {label = "C", labels = ["C"]}

    %0 = "zk.operand"(%y) : (!ref) -> !zk.wrapped
    %1 = "zk.operand"(%x) : (si64) -> !zk.wrapped
    %2 = "zk.prove"(%0, %1) {predicate = "p", label = "C"} : (!zk.wrapped, !zk.wrapped) -> !proof
    scf.yield %2 : !proof
  } {predicate = "p", label = "C", labels = ["C"]}
  return
}
}
}
