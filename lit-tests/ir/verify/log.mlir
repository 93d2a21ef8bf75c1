// A `log` is C in any function, and nothing leaves the attempt round one of its arguments.
// RUN: sh %S/../Inputs/faults.sh %s %t

module {
module @zk {
func.func @main(%n: ui8 {zk.label = "CP"}) attributes {label = "CP"} {
  %text = scf.execute_region -> !zk.string {
    %sum = "zk.add"(%n, %n) {label = "C"} : (ui8, ui8) -> ui8
    // INSIDE: error: `zk.add` is CP where only C runs
    //INSIDE> %bad = "zk.add"(%n, %n) {label = "CP"} : (ui8, ui8) -> ui8
    %shown = "zk.describe"(%sum) {label = "C"} : (ui8) -> !zk.string
    // EXIT: error: an exit leaves an attempt
    //EXIT> "zk.return"() : () -> ()
    scf.yield %shown : !zk.string
  } {attempt, label = "C", labels = ["C"]}
  "zk.log"(%text) {label = "C"} : (!zk.string) -> ()

  // LOG: error: this `zk.log` runs only at C
  //LOG> "zk.log"() {label = "CP"} : () -> ()

  // RESULT: error: `scf.execute_region` cannot take () and give (u8)
  //RESULT> %bad = scf.execute_region -> ui8 { scf.yield %n : ui8 } {attempt, label = "C", labels = ["C"]}

  // SIDE: error: `scf.execute_region` is an attempt, which runs only at C
  //SIDE> %bad = scf.execute_region -> !zk.string { scf.yield %text : !zk.string } {attempt, label = "P", labels = ["P"]}
  return
}
}
}
