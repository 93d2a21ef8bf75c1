// Operands, results and attributes have the types that their operation asks for.
// RUN: sh %S/../Inputs/faults.sh %s %t

!row = !zk.array<ui8, 4>
!point = !zk.class<"Point">
module {
"zk.define_enum"() {name = "Op", variants = ["ADD"]} : () -> ()
"zk.define_class"() {name = "Point", fields = [{name = "x", type = ui8}]} : () -> ()
"zk.define_class"() {name = "Other", fields = []} : () -> ()
module @compute {
func.func @main(%b: i1, %n: ui8, %f: !zk.field, %row: !row, %point: !point) {
  %i = "compute.check_index"(%n) {length = 4} : (ui8) -> si64
  %cell = "compute.extract"(%row, %i) : (!row, si64) -> ui8

  // IRDL: error: expected 'ui8' but got '!zk.field'
  //IRDL> %bad = "compute.add"(%n, %f) : (ui8, !zk.field) -> ui8

  // ADD: error: `compute.add` cannot take (bool, bool) and give (bool)
  //ADD> %bad = "compute.add"(%b, %b) : (i1, i1) -> i1

  // CAST: error: `compute.cast` cannot take (u8) and give (bool)
  //CAST> %bad = "compute.cast"(%n) : (ui8) -> i1

  // ARRAY: error: `compute.make_array` cannot take (u8) and give (u8[4])
  //ARRAY> %bad = "compute.make_array"(%n) : (ui8) -> !row

  // ELEMENT: error: `compute.extract` cannot take (u8[4], int) and give (field)
  //ELEMENT> %bad = "compute.extract"(%row, %i) : (!row, si64) -> !zk.field

  // UNCHECKED: error: an index of `compute.extract` is not the result of a `check_index` for length 4
  //UNCHECKED> %j = "compute.check_index"(%n) {length = 5} : (ui8) -> si64
  //UNCHECKED> %bad = "compute.extract"(%row, %j) : (!row, si64) -> ui8

  // IMMUTABLE: error: `compute.set_field` cannot take (Point, u8) and give ()
  //IMMUTABLE> "compute.set_field"(%point, %n) {field = 0} : (!point, ui8) -> ()

  // NO-FIELD: error: `compute.get_field` cannot take (Point) and give (u8)
  //NO-FIELD> %bad = "compute.get_field"(%point) {field = 1} : (!point) -> ui8

  // NEW: error: `compute.new` cannot take () and give (Point)
  //NEW> %bad = "compute.new"() {class = "Point"} : () -> !point

  // UPCAST: error: `compute.upcast` cannot take (Point) and give (Other)
  //UPCAST> %bad = "compute.upcast"(%point) : (!point) -> !zk.class<"Other">

  // POSEIDON: error: `compute.poseidon` cannot take () and give (field)
  //POSEIDON> %bad = "compute.poseidon"() : () -> !zk.field

  // LOOP: error: the regions of a loop must take one parameter for each of its results
  //LOOP> scf.while (%a = %n) : (ui8) -> () { scf.condition(%b) } do { scf.yield %n : ui8 }

  // RANGE: error: `compute.constant` has an invalid `value`
  //RANGE> %bad = "compute.constant"() {value = 256} : () -> ui8

  // MODULUS: error: `compute.constant` has an invalid `value`
  //MODULUS> %bad = "compute.constant"()
  //MODULUS>   {value = "21888242871839275222246405745257275088548364400416034343698204186575808495617"} : () -> !zk.field

  // VARIANT: error: `compute.constant` has an invalid `value`
  //VARIANT> %bad = "compute.constant"() {value = "MUL"} : () -> !zk.enum<"Op">

  // NOT-UNICODE: error: `compute.constant` has an invalid `value`
  //NOT-UNICODE> %bad = "compute.constant"() {value = "\FF"} : () -> !zk.string

  // FLOAT: error: `f32` is not a type of this program
  //FLOAT> %bad = "compute.cast"(%n) : (ui8) -> f32

  // NO-CLASS: error: `!zk.class<"Line">` is not a type of this program
  //NO-CLASS> %bad = "compute.upcast"(%point) : (!point) -> !zk.class<"Line">

  // NO-GLOBAL: error: `compute.global` has an invalid `name`
  //NO-GLOBAL> %bad = "compute.global"() {name = "T"} : () -> !row

  // SYNTAX: error: use of undeclared SSA value name
  //SYNTAX> "compute.print"(%missing) : (ui8) -> ()
  %wide = "compute.constant"() {value = "36893488147419103231"} : () -> ui65
  %residue = "compute.constant"() {value = "6"} : () -> !zk.mod<"7">
  %power = "compute.pow"(%residue, %wide) : (!zk.mod<"7">, ui65) -> !zk.mod<"7">
  %word = "compute.from_be_bytes"(%row) : (!row) -> ui32

  // WIDE: error: `compute.constant` has an invalid `value`
  //WIDE> %bad = "compute.constant"() {value = "36893488147419103232"} : () -> ui65

  // RESIDUE: error: `compute.constant` has an invalid `value`
  //RESIDUE> %bad = "compute.constant"() {value = "7"} : () -> !zk.mod<"7">

  // COMPOSITE: error: `!zk.mod<"91">` is not a type of this program
  //COMPOSITE> %bad = "compute.cast"(%n) : (ui8) -> !zk.mod<"91">

  // WIDEST: error: `ui8193` is not a type of this program
  //WIDEST> %bad = "compute.cast"(%n) : (ui8) -> ui8193

  // COUNT: error: `compute.shl` cannot take (u65, u65) and give (u65)
  //COUNT> %bad = "compute.shl"(%wide, %wide) : (ui65, ui65) -> ui65

  // EXPONENT: error: `compute.pow` cannot take (field, int) and give (field)
  //EXPONENT> %bad = "compute.pow"(%f, %i) : (!zk.field, si64) -> !zk.field

  // SIGNED: error: `compute.inv_mod` cannot take (int, int) and give (int)
  //SIGNED> %bad = "compute.inv_mod"(%i, %i) : (si64, si64) -> si64

  // BYTES: error: `compute.to_le_bytes` cannot take (u65) and give (u8[4])
  //BYTES> %bad = "compute.to_le_bytes"(%wide) : (ui65) -> !row

  return
}
}
}
