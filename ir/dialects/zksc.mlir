// The three dialects of zksc. docs/ir.md gives each operation's meaning.
//
//   mlir-opt --irdl-file=ir/dialects/zksc.mlir program.mlir
//
// They share one file because `compute` and `prove` use the types of `zk`. IRDL checks each operation's shape; the
// rules that need the program's classes, predicates or labels are in ir/src/verify.

// Both sides of a program. Each operation is labelled with the sides on which it runs.
irdl.dialect @zk {
  irdl.type @field
  irdl.type @mod { %text = irdl.base "#builtin.string"  irdl.parameters(modulus: %text) }
  irdl.type @string
  irdl.type @array {
    %t = irdl.any  %number = irdl.base "#builtin.integer"
    irdl.parameters(element: %t, length: %number)
  }
  irdl.type @list { %t = irdl.any  irdl.parameters(element: %t) }
  irdl.type @ref { %t = irdl.any  irdl.parameters(target: %t) }
  irdl.type @enum { %text = irdl.base "#builtin.string"  irdl.parameters(name: %text) }
  irdl.type @class { %text = irdl.base "#builtin.string"  irdl.parameters(name: %text) }
  irdl.type @proof
  irdl.type @proof_of { %text = irdl.base "#builtin.string"  irdl.parameters(predicate: %text) }
  // A variadic's operands must all have one type, so a mixed list takes each value through `operand`.
  irdl.type @wrapped

  // Definitions
  irdl.operation @define_enum {
    %name = irdl.base "#builtin.string"  %variants = irdl.base "#builtin.array"
    irdl.attributes {"name" = %name, "variants" = %variants}
  }
  irdl.operation @define_class {
    %name = irdl.base "#builtin.string"  %fields = irdl.base "#builtin.array"
    irdl.attributes {"name" = %name, "fields" = %fields}
  }
  irdl.operation @define_predicate {
    %name = irdl.base "#builtin.string"  %inputs = irdl.base "#builtin.array"
    irdl.attributes {"name" = %name, "inputs" = %inputs}
  }
  irdl.operation @define_global {
    %name = irdl.base "#builtin.string"  %type = irdl.base "#builtin.type"  %value = irdl.any
    irdl.attributes {"name" = %name, "type" = %type, "value" = %value}
  }
  irdl.operation @define_method {
    %class = irdl.base "#builtin.string"  %name = irdl.base "#builtin.string"  %targets = irdl.base "#builtin.array"
    irdl.attributes {"class" = %class, "name" = %name, "targets" = %targets}
  }

  // Scalars
  irdl.operation @constant {
    %t = irdl.any  %value = irdl.any  %label = irdl.base "#builtin.string"
    irdl.results(result: %t)  irdl.attributes {"value" = %value, "label" = %label}
  }
  irdl.operation @global {
    %t = irdl.any  %name = irdl.base "#builtin.string"  %label = irdl.base "#builtin.string"
    irdl.results(result: %t)  irdl.attributes {"name" = %name, "label" = %label}
  }
  irdl.operation @neg {
    %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(value: %t)  irdl.results(result: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @not {
    %n = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(value: %n)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @add {
    %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @sub {
    %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @mul {
    %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @div {
    %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @rem {
    %n = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @wrapping_add {
    %n = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @wrapping_sub {
    %n = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @wrapping_mul {
    %n = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @and {
    %n = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @or {
    %n = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @xor {
    %n = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @shl {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(value: %n, count: %m)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @shr {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(value: %n, count: %m)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @rotl {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(value: %n, count: %m)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @rotr {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(value: %n, count: %m)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @eq {
    %t = irdl.any  %bool = irdl.is i1  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %bool)  irdl.attributes {"label" = %label}
  }
  irdl.operation @ne {
    %t = irdl.any  %bool = irdl.is i1  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %bool)  irdl.attributes {"label" = %label}
  }
  irdl.operation @lt {
    %n = irdl.base "!builtin.integer"  %bool = irdl.is i1  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %bool)  irdl.attributes {"label" = %label}
  }
  irdl.operation @le {
    %n = irdl.base "!builtin.integer"  %bool = irdl.is i1  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %bool)  irdl.attributes {"label" = %label}
  }
  irdl.operation @gt {
    %n = irdl.base "!builtin.integer"  %bool = irdl.is i1  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %bool)  irdl.attributes {"label" = %label}
  }
  irdl.operation @ge {
    %n = irdl.base "!builtin.integer"  %bool = irdl.is i1  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %bool)  irdl.attributes {"label" = %label}
  }
  irdl.operation @cast {
    %t = irdl.any  %u = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(value: %t)  irdl.results(result: %u)  irdl.attributes {"label" = %label}
  }

  // Arrays
  irdl.operation @check_index {
    %n = irdl.base "!builtin.integer"  %int = irdl.is si64  %length = irdl.base "#builtin.integer"
    %label = irdl.base "#builtin.string"
    irdl.operands(index: %n)  irdl.results(checked: %int)  irdl.attributes {"length" = %length, "label" = %label}
  }
  irdl.operation @make_array {
    %t = irdl.any  %array = irdl.base @zk::@array  %label = irdl.base "#builtin.string"
    irdl.operands(elements: variadic %t)  irdl.results(result: %array)  irdl.attributes {"label" = %label}
  }
  irdl.operation @repeat {
    %t = irdl.any  %array = irdl.base @zk::@array  %label = irdl.base "#builtin.string"
    irdl.operands(element: %t)  irdl.results(result: %array)  irdl.attributes {"label" = %label}
  }
  irdl.operation @extract {
    %array = irdl.base @zk::@array  %int = irdl.is si64  %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(array: %array, indices: variadic %int)  irdl.results(result: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @insert {
    %array = irdl.base @zk::@array  %t = irdl.any  %int = irdl.is si64  %label = irdl.base "#builtin.string"
    irdl.operands(array: %array, value: %t, indices: variadic %int)  irdl.results(result: %array)
    irdl.attributes {"label" = %label}
  }
  irdl.operation @copy {
    %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(value: %t)  irdl.results(result: %t)  irdl.attributes {"label" = %label}
  }

  // Objects and references
  irdl.operation @new {
    %any = irdl.base @zk::@wrapped  %class = irdl.base @zk::@class  %class_name = irdl.base "#builtin.string"
    %label = irdl.base "#builtin.string"
    irdl.operands(fields: variadic %any)  irdl.results(object: %class)
    irdl.attributes {"class" = %class_name, "label" = %label}
  }
  irdl.operation @get_field {
    %class = irdl.base @zk::@class  %int = irdl.is si64  %t = irdl.any  %field = irdl.base "#builtin.integer"
    %label = irdl.base "#builtin.string"
    irdl.operands(object: %class, indices: variadic %int)  irdl.results(result: %t)
    irdl.attributes {"field" = %field, "label" = %label}
  }
  irdl.operation @set_field {
    %class = irdl.base @zk::@class  %t = irdl.any  %int = irdl.is si64  %field = irdl.base "#builtin.integer"
    %label = irdl.base "#builtin.string"
    irdl.operands(object: %class, value: %t, indices: variadic %int)
    irdl.attributes {"field" = %field, "label" = %label}
  }
  irdl.operation @upcast {
    %t = irdl.any  %u = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(value: %t)  irdl.results(result: %u)  irdl.attributes {"label" = %label}
  }
  irdl.operation @downcast {
    %t = irdl.any  %u = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(value: %t)  irdl.results(result: %u)  irdl.attributes {"label" = %label}
  }
  irdl.operation @instance_of {
    %class = irdl.base @zk::@class  %bool = irdl.is i1  %class_name = irdl.base "#builtin.string"
    %label = irdl.base "#builtin.string"
    irdl.operands(object: %class)  irdl.results(result: %bool)
    irdl.attributes {"class" = %class_name, "label" = %label}
  }
  irdl.operation @dispatch {
    %any = irdl.base @zk::@wrapped  %t = irdl.any  %class = irdl.base "#builtin.string"
    %method = irdl.base "#builtin.string"  %label = irdl.base "#builtin.string"
    irdl.operands(arguments: variadic %any)  irdl.results(result: optional %t)
    irdl.attributes {"class" = %class, "method" = %method, "label" = %label}
  }
  irdl.operation @new_ref {
    %t = irdl.any  %ref = irdl.base @zk::@ref  %label = irdl.base "#builtin.string"
    irdl.operands(value: %t)  irdl.results(reference: %ref)  irdl.attributes {"label" = %label}
  }
  irdl.operation @load {
    %ref = irdl.base @zk::@ref  %int = irdl.is si64  %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(reference: %ref, indices: variadic %int)  irdl.results(result: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @store {
    %ref = irdl.base @zk::@ref  %t = irdl.any  %int = irdl.is si64  %label = irdl.base "#builtin.string"
    irdl.operands(reference: %ref, value: %t, indices: variadic %int)  irdl.attributes {"label" = %label}
  }

  // Lists
  irdl.operation @new_list {
    %n = irdl.base "!builtin.integer"  %list = irdl.base @zk::@list  %label = irdl.base "#builtin.string"
    irdl.operands(length: %n)  irdl.results(list: %list)  irdl.attributes {"label" = %label}
  }
  irdl.operation @list_get {
    %list = irdl.base @zk::@list  %n = irdl.base "!builtin.integer"  %int = irdl.is si64  %t = irdl.any
    %label = irdl.base "#builtin.string"
    irdl.operands(list: %list, index: %n, indices: variadic %int)  irdl.results(result: %t)
    irdl.attributes {"label" = %label}
  }
  irdl.operation @list_set {
    %list = irdl.base @zk::@list  %n = irdl.base "!builtin.integer"  %t = irdl.any  %int = irdl.is si64
    %label = irdl.base "#builtin.string"
    irdl.operands(list: %list, index: %n, value: %t, indices: variadic %int)  irdl.attributes {"label" = %label}
  }
  irdl.operation @list_length {
    %list = irdl.base @zk::@list  %int = irdl.is si64  %label = irdl.base "#builtin.string"
    irdl.operands(list: %list)  irdl.results(length: %int)  irdl.attributes {"label" = %label}
  }
  irdl.operation @push {
    %list = irdl.base @zk::@list  %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(list: %list, value: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @pop {
    %list = irdl.base @zk::@list  %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(list: %list)  irdl.results(result: %t)  irdl.attributes {"label" = %label}
  }

  // Built-in functions
  irdl.operation @poseidon {
    %field = irdl.base @zk::@field  %label = irdl.base "#builtin.string"
    irdl.operands(inputs: variadic %field)  irdl.results(digest: %field)  irdl.attributes {"label" = %label}
  }
  irdl.operation @to_bits {
    %field = irdl.base @zk::@field  %array = irdl.base @zk::@array  %label = irdl.base "#builtin.string"
    irdl.operands(value: %field)  irdl.results(bits: %array)  irdl.attributes {"label" = %label}
  }
  irdl.operation @from_bits {
    %array = irdl.base @zk::@array  %field = irdl.base @zk::@field  %label = irdl.base "#builtin.string"
    irdl.operands(bits: %array)  irdl.results(value: %field)  irdl.attributes {"label" = %label}
  }
  irdl.operation @mul_mod {
    %n = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(lhs: %n, rhs: %n, modulus: %n)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @inv_mod {
    %n = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(value: %n, modulus: %n)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @pow_mod {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(base: %n, exponent: %m, modulus: %n)  irdl.results(result: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @pow {
    %t = irdl.any  %n = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(base: %t, exponent: %n)  irdl.results(result: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @from_be_bytes {
    %array = irdl.base @zk::@array  %n = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(bytes: %array)  irdl.results(value: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @from_le_bytes {
    %array = irdl.base @zk::@array  %n = irdl.base "!builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(bytes: %array)  irdl.results(value: %n)  irdl.attributes {"label" = %label}
  }
  irdl.operation @to_be_bytes {
    %n = irdl.base "!builtin.integer"  %array = irdl.base @zk::@array  %label = irdl.base "#builtin.string"
    irdl.operands(value: %n)  irdl.results(bytes: %array)  irdl.attributes {"label" = %label}
  }
  irdl.operation @to_le_bytes {
    %n = irdl.base "!builtin.integer"  %array = irdl.base @zk::@array  %label = irdl.base "#builtin.string"
    irdl.operands(value: %n)  irdl.results(bytes: %array)  irdl.attributes {"label" = %label}
  }
  irdl.operation @describe {
    %t = irdl.any  %string = irdl.base @zk::@string  %label = irdl.base "#builtin.string"
    irdl.operands(value: %t)  irdl.results(text: %string)  irdl.attributes {"label" = %label}
  }
  irdl.operation @log {
    %string = irdl.base @zk::@string  %label = irdl.base "#builtin.string"
    irdl.operands(texts: variadic %string)  irdl.attributes {"label" = %label}
  }
  irdl.operation @print {
    %t = irdl.any  %label = irdl.base "#builtin.string"  irdl.operands(value: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @utf8 {
    %string = irdl.base @zk::@string  %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(text: %string)  irdl.results(bytes: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @random_field {
    %field = irdl.base @zk::@field  %label = irdl.base "#builtin.string"
    irdl.results(value: %field)  irdl.attributes {"label" = %label}
  }
  irdl.operation @load_file {
    %string = irdl.base @zk::@string  %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(path: %string)  irdl.results(value: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @save_file {
    %string = irdl.base @zk::@string  %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(path: %string, value: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @save_secret_file {
    %string = irdl.base @zk::@string  %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(path: %string, value: %t)  irdl.attributes {"label" = %label}
  }

  // Proofs
  irdl.operation @begin {
    %predicate = irdl.base "#builtin.string"  %label = irdl.base "#builtin.string"
    irdl.attributes {"predicate" = %predicate, "label" = %label}
  }
  irdl.operation @bind {
    %t = irdl.any  %input = irdl.base "#builtin.integer"  %label = irdl.base "#builtin.string"
    irdl.operands(value: %t)  irdl.results(input: %t)  irdl.attributes {"input" = %input, "label" = %label}
  }
  irdl.operation @declare {
    %ref = irdl.base @zk::@ref  %predicate = irdl.base "#builtin.string"  %input = irdl.base "#builtin.integer"
    %label = irdl.base "#builtin.string"
    irdl.results(input: %ref)  irdl.attributes {"predicate" = %predicate, "input" = %input, "label" = %label}
  }
  irdl.operation @supply {
    %ref = irdl.base @zk::@ref  %t = irdl.any  %int = irdl.is si64  %label = irdl.base "#builtin.string"
    irdl.operands(input: %ref, value: %t, indices: variadic %int)  irdl.attributes {"label" = %label}
  }
  irdl.operation @read_input {
    %ref = irdl.base @zk::@ref  %int = irdl.is si64  %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(input: %ref, indices: variadic %int)  irdl.results(result: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @descend {
    %string = irdl.base @zk::@string  %int = irdl.is si64  %site = irdl.base "#builtin.string"
    %label = irdl.base "#builtin.string"
    irdl.operands(path: %string, iterations: variadic %int)  irdl.results(longer: %string)
    irdl.attributes {"site" = %site, "label" = %label}
  }
  irdl.operation @witness {
    %string = irdl.base @zk::@string  %t = irdl.any  %label = irdl.base "#builtin.string"
    irdl.operands(path: %string, value: %t)  irdl.results(input: %t)  irdl.attributes {"label" = %label}
  }
  irdl.operation @prove {
    %any = irdl.base @zk::@wrapped  %proof = irdl.base @zk::@proof_of  %predicate = irdl.base "#builtin.string"
    %label = irdl.base "#builtin.string"
    irdl.operands(inputs: variadic %any)  irdl.results(proof: %proof)
    irdl.attributes {"predicate" = %predicate, "label" = %label}
  }
  irdl.operation @verify {
    %any = irdl.base @zk::@wrapped  %bool = irdl.is i1  %predicate = irdl.base "#builtin.string"
    %label = irdl.base "#builtin.string"
    irdl.operands(arguments: variadic %any)  irdl.results(accepted: %bool)
    irdl.attributes {"predicate" = %predicate, "label" = %label}
  }
  irdl.operation @claim {
    %proof = irdl.base @zk::@proof_of  %t = irdl.any  %input = irdl.base "#builtin.integer"
    %label = irdl.base "#builtin.string"
    irdl.operands(proof: %proof)  irdl.results(result: %t)  irdl.attributes {"input" = %input, "label" = %label}
  }

  // Failures and exits
  irdl.operation @assert {
    %bool = irdl.is i1  %label = irdl.base "#builtin.string"
    irdl.operands(condition: %bool)  irdl.attributes {"label" = %label}
  }
  irdl.operation @fail {
    %string = irdl.base @zk::@string  %label = irdl.base "#builtin.string"
    irdl.operands(message: %string)  irdl.attributes {"label" = %label}
  }
  irdl.operation @break {
    %any = irdl.base @zk::@wrapped  %depth = irdl.base "#builtin.integer"
    irdl.operands(values: variadic %any)  irdl.attributes {"depth" = %depth}
  }
  irdl.operation @return { %t = irdl.any  irdl.operands(value: optional %t) }
  irdl.operation @unreachable

  // Formalities
  irdl.operation @operand {
    %t = irdl.any  %any = irdl.base @zk::@wrapped  irdl.operands(value: %t)  irdl.results(wrapped: %any)
  }
  irdl.operation @undefined { %t = irdl.any  irdl.results(result: %t) }
}

// What runs natively.
irdl.dialect @compute {
  // Definitions
  irdl.operation @define_global {
    %name = irdl.base "#builtin.string"  %type = irdl.base "#builtin.type"  %value = irdl.any
    irdl.attributes {"name" = %name, "type" = %type, "value" = %value}
  }
  irdl.operation @define_method {
    %class = irdl.base "#builtin.string"  %name = irdl.base "#builtin.string"  %targets = irdl.base "#builtin.array"
    irdl.attributes {"class" = %class, "name" = %name, "targets" = %targets}
  }

  // Scalars
  irdl.operation @constant {
    %t = irdl.any  %value = irdl.any  irdl.results(result: %t)  irdl.attributes {"value" = %value}
  }
  irdl.operation @global {
    %t = irdl.any  %name = irdl.base "#builtin.string"  irdl.results(result: %t)  irdl.attributes {"name" = %name}
  }
  irdl.operation @neg { %t = irdl.any  irdl.operands(value: %t)  irdl.results(result: %t) }
  irdl.operation @not { %n = irdl.base "!builtin.integer"  irdl.operands(value: %n)  irdl.results(result: %n) }
  irdl.operation @add { %t = irdl.any  irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %t) }
  irdl.operation @sub { %t = irdl.any  irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %t) }
  irdl.operation @mul { %t = irdl.any  irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %t) }
  irdl.operation @div { %t = irdl.any  irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %t) }
  irdl.operation @rem { %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n) }
  irdl.operation @wrapping_add {
    %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n)
  }
  irdl.operation @wrapping_sub {
    %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n)
  }
  irdl.operation @wrapping_mul {
    %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n)
  }
  irdl.operation @and { %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n) }
  irdl.operation @or { %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n) }
  irdl.operation @xor { %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n) }
  irdl.operation @shl {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"
    irdl.operands(value: %n, count: %m)  irdl.results(result: %n)
  }
  irdl.operation @shr {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"
    irdl.operands(value: %n, count: %m)  irdl.results(result: %n)
  }
  irdl.operation @rotl {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"
    irdl.operands(value: %n, count: %m)  irdl.results(result: %n)
  }
  irdl.operation @rotr {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"
    irdl.operands(value: %n, count: %m)  irdl.results(result: %n)
  }
  irdl.operation @eq { %t = irdl.any  %bool = irdl.is i1  irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %bool) }
  irdl.operation @ne { %t = irdl.any  %bool = irdl.is i1  irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %bool) }
  irdl.operation @lt {
    %n = irdl.base "!builtin.integer"  %bool = irdl.is i1  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %bool)
  }
  irdl.operation @le {
    %n = irdl.base "!builtin.integer"  %bool = irdl.is i1  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %bool)
  }
  irdl.operation @gt {
    %n = irdl.base "!builtin.integer"  %bool = irdl.is i1  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %bool)
  }
  irdl.operation @ge {
    %n = irdl.base "!builtin.integer"  %bool = irdl.is i1  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %bool)
  }
  irdl.operation @cast { %t = irdl.any  %u = irdl.any  irdl.operands(value: %t)  irdl.results(result: %u) }

  // Arrays
  irdl.operation @check_index {
    %n = irdl.base "!builtin.integer"  %int = irdl.is si64  %length = irdl.base "#builtin.integer"
    irdl.operands(index: %n)  irdl.results(checked: %int)  irdl.attributes {"length" = %length}
  }
  irdl.operation @make_array {
    %t = irdl.any  %array = irdl.base @zk::@array  irdl.operands(elements: variadic %t)  irdl.results(result: %array)
  }
  irdl.operation @repeat {
    %t = irdl.any  %array = irdl.base @zk::@array  irdl.operands(element: %t)  irdl.results(result: %array)
  }
  irdl.operation @extract {
    %array = irdl.base @zk::@array  %int = irdl.is si64  %t = irdl.any
    irdl.operands(array: %array, indices: variadic %int)  irdl.results(result: %t)
  }
  irdl.operation @insert {
    %array = irdl.base @zk::@array  %t = irdl.any  %int = irdl.is si64
    irdl.operands(array: %array, value: %t, indices: variadic %int)  irdl.results(result: %array)
  }
  irdl.operation @copy { %t = irdl.any  irdl.operands(value: %t)  irdl.results(result: %t) }

  // Objects and references
  irdl.operation @new {
    %any = irdl.base @zk::@wrapped  %class = irdl.base @zk::@class  %class_name = irdl.base "#builtin.string"
    irdl.operands(fields: variadic %any)  irdl.results(object: %class)  irdl.attributes {"class" = %class_name}
  }
  irdl.operation @get_field {
    %class = irdl.base @zk::@class  %int = irdl.is si64  %t = irdl.any  %field = irdl.base "#builtin.integer"
    irdl.operands(object: %class, indices: variadic %int)  irdl.results(result: %t)  irdl.attributes {"field" = %field}
  }
  irdl.operation @set_field {
    %class = irdl.base @zk::@class  %t = irdl.any  %int = irdl.is si64  %field = irdl.base "#builtin.integer"
    irdl.operands(object: %class, value: %t, indices: variadic %int)  irdl.attributes {"field" = %field}
  }
  irdl.operation @upcast { %t = irdl.any  %u = irdl.any  irdl.operands(value: %t)  irdl.results(result: %u) }
  irdl.operation @downcast { %t = irdl.any  %u = irdl.any  irdl.operands(value: %t)  irdl.results(result: %u) }
  irdl.operation @instance_of {
    %class = irdl.base @zk::@class  %bool = irdl.is i1  %class_name = irdl.base "#builtin.string"
    irdl.operands(object: %class)  irdl.results(result: %bool)  irdl.attributes {"class" = %class_name}
  }
  irdl.operation @dispatch {
    %any = irdl.base @zk::@wrapped  %t = irdl.any  %class = irdl.base "#builtin.string"
    %method = irdl.base "#builtin.string"
    irdl.operands(arguments: variadic %any)  irdl.results(result: optional %t)
    irdl.attributes {"class" = %class, "method" = %method}
  }
  irdl.operation @new_ref {
    %t = irdl.any  %ref = irdl.base @zk::@ref  irdl.operands(value: %t)  irdl.results(reference: %ref)
  }
  irdl.operation @load {
    %ref = irdl.base @zk::@ref  %int = irdl.is si64  %t = irdl.any
    irdl.operands(reference: %ref, indices: variadic %int)  irdl.results(result: %t)
  }
  irdl.operation @store {
    %ref = irdl.base @zk::@ref  %t = irdl.any  %int = irdl.is si64
    irdl.operands(reference: %ref, value: %t, indices: variadic %int)
  }

  // Lists
  irdl.operation @new_list {
    %n = irdl.base "!builtin.integer"  %list = irdl.base @zk::@list
    irdl.operands(length: %n)  irdl.results(list: %list)
  }
  irdl.operation @list_get {
    %list = irdl.base @zk::@list  %n = irdl.base "!builtin.integer"  %int = irdl.is si64  %t = irdl.any
    irdl.operands(list: %list, index: %n, indices: variadic %int)  irdl.results(result: %t)
  }
  irdl.operation @list_set {
    %list = irdl.base @zk::@list  %n = irdl.base "!builtin.integer"  %t = irdl.any  %int = irdl.is si64
    irdl.operands(list: %list, index: %n, value: %t, indices: variadic %int)
  }
  irdl.operation @list_length {
    %list = irdl.base @zk::@list  %int = irdl.is si64  irdl.operands(list: %list)  irdl.results(length: %int)
  }
  irdl.operation @push { %list = irdl.base @zk::@list  %t = irdl.any  irdl.operands(list: %list, value: %t) }
  irdl.operation @pop {
    %list = irdl.base @zk::@list  %t = irdl.any  irdl.operands(list: %list)  irdl.results(result: %t)
  }

  // Built-in functions
  irdl.operation @poseidon {
    %field = irdl.base @zk::@field  irdl.operands(inputs: variadic %field)  irdl.results(digest: %field)
  }
  irdl.operation @hash {
    %array = irdl.base @zk::@array  %digest = irdl.base @zk::@array  %algorithm = irdl.base "#builtin.string"
    irdl.operands(bytes: %array)  irdl.results(digest: %digest)  irdl.attributes {"algorithm" = %algorithm}
  }
  irdl.operation @to_bits {
    %field = irdl.base @zk::@field  %array = irdl.base @zk::@array
    irdl.operands(value: %field)  irdl.results(bits: %array)
  }
  irdl.operation @from_bits {
    %array = irdl.base @zk::@array  %field = irdl.base @zk::@field
    irdl.operands(bits: %array)  irdl.results(value: %field)
  }
  irdl.operation @mul_mod {
    %n = irdl.base "!builtin.integer"
    irdl.operands(lhs: %n, rhs: %n, modulus: %n)  irdl.results(result: %n)
  }
  irdl.operation @inv_mod {
    %n = irdl.base "!builtin.integer"
    irdl.operands(value: %n, modulus: %n)  irdl.results(result: %n)
  }
  irdl.operation @pow_mod {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"
    irdl.operands(base: %n, exponent: %m, modulus: %n)  irdl.results(result: %n)
  }
  irdl.operation @pow {
    %t = irdl.any  %n = irdl.base "!builtin.integer"
    irdl.operands(base: %t, exponent: %n)  irdl.results(result: %t)
  }
  irdl.operation @from_be_bytes {
    %array = irdl.base @zk::@array  %n = irdl.base "!builtin.integer"
    irdl.operands(bytes: %array)  irdl.results(value: %n)
  }
  irdl.operation @from_le_bytes {
    %array = irdl.base @zk::@array  %n = irdl.base "!builtin.integer"
    irdl.operands(bytes: %array)  irdl.results(value: %n)
  }
  irdl.operation @to_be_bytes {
    %n = irdl.base "!builtin.integer"  %array = irdl.base @zk::@array
    irdl.operands(value: %n)  irdl.results(bytes: %array)
  }
  irdl.operation @to_le_bytes {
    %n = irdl.base "!builtin.integer"  %array = irdl.base @zk::@array
    irdl.operands(value: %n)  irdl.results(bytes: %array)
  }
  irdl.operation @describe {
    %t = irdl.any  %string = irdl.base @zk::@string
    irdl.operands(value: %t)  irdl.results(text: %string)
  }
  irdl.operation @log {
    %string = irdl.base @zk::@string
    irdl.operands(texts: variadic %string)
  }
  irdl.operation @print { %t = irdl.any  irdl.operands(value: %t) }
  irdl.operation @utf8 {
    %string = irdl.base @zk::@string  %t = irdl.any  irdl.operands(text: %string)  irdl.results(bytes: %t)
  }
  irdl.operation @random_field { %field = irdl.base @zk::@field  irdl.results(value: %field) }
  irdl.operation @load_file {
    %string = irdl.base @zk::@string  %t = irdl.any  irdl.operands(path: %string)  irdl.results(value: %t)
  }
  irdl.operation @save_file { %string = irdl.base @zk::@string  %t = irdl.any  irdl.operands(path: %string, value: %t) }
  irdl.operation @save_secret_file {
    %string = irdl.base @zk::@string  %t = irdl.any  irdl.operands(path: %string, value: %t)
  }

  // Proofs
  irdl.operation @begin { %predicate = irdl.base "#builtin.string"  irdl.attributes {"predicate" = %predicate} }
  irdl.operation @declare {
    %ref = irdl.base @zk::@ref  %predicate = irdl.base "#builtin.string"  %input = irdl.base "#builtin.integer"
    irdl.results(input: %ref)  irdl.attributes {"predicate" = %predicate, "input" = %input}
  }
  irdl.operation @supply {
    %ref = irdl.base @zk::@ref  %t = irdl.any  %int = irdl.is si64
    irdl.operands(input: %ref, value: %t, indices: variadic %int)
  }
  irdl.operation @read_input {
    %ref = irdl.base @zk::@ref  %int = irdl.is si64  %t = irdl.any
    irdl.operands(input: %ref, indices: variadic %int)  irdl.results(result: %t)
  }
  irdl.operation @descend {
    %string = irdl.base @zk::@string  %int = irdl.is si64  %site = irdl.base "#builtin.string"
    irdl.operands(path: %string, iterations: variadic %int)  irdl.results(longer: %string)
    irdl.attributes {"site" = %site}
  }
  irdl.operation @witness {
    %string = irdl.base @zk::@string  %t = irdl.any  irdl.operands(path: %string, value: %t)  irdl.results(input: %t)
  }
  irdl.operation @prove {
    %any = irdl.base @zk::@wrapped  %proof = irdl.base @zk::@proof_of  %predicate = irdl.base "#builtin.string"
    irdl.operands(inputs: variadic %any)  irdl.results(proof: %proof)  irdl.attributes {"predicate" = %predicate}
  }
  irdl.operation @verify {
    %any = irdl.base @zk::@wrapped  %bool = irdl.is i1  %predicate = irdl.base "#builtin.string"
    irdl.operands(arguments: variadic %any)  irdl.results(accepted: %bool)  irdl.attributes {"predicate" = %predicate}
  }
  irdl.operation @claim {
    %proof = irdl.base @zk::@proof_of  %t = irdl.any  %input = irdl.base "#builtin.integer"
    irdl.operands(proof: %proof)  irdl.results(result: %t)  irdl.attributes {"input" = %input}
  }

  // Failures and exits
  irdl.operation @assert { %bool = irdl.is i1  irdl.operands(condition: %bool) }
  irdl.operation @fail { %string = irdl.base @zk::@string  irdl.operands(message: %string) }
  irdl.operation @break {
    %any = irdl.base @zk::@wrapped  %depth = irdl.base "#builtin.integer"
    irdl.operands(values: variadic %any)  irdl.attributes {"depth" = %depth}
  }
  irdl.operation @return { %t = irdl.any  irdl.operands(value: optional %t) }
  irdl.operation @unreachable

  // Formalities
  irdl.operation @operand {
    %t = irdl.any  %any = irdl.base @zk::@wrapped  irdl.operands(value: %t)  irdl.results(wrapped: %any)
  }
  irdl.operation @undefined { %t = irdl.any  irdl.results(result: %t) }
}

// What becomes constraints.
irdl.dialect @prove {
  // Definitions
  irdl.operation @define_global {
    %name = irdl.base "#builtin.string"  %type = irdl.base "#builtin.type"  %value = irdl.any
    irdl.attributes {"name" = %name, "type" = %type, "value" = %value}
  }
  irdl.operation @define_method {
    %class = irdl.base "#builtin.string"  %name = irdl.base "#builtin.string"  %targets = irdl.base "#builtin.array"
    irdl.attributes {"class" = %class, "name" = %name, "targets" = %targets}
  }

  // Scalars
  irdl.operation @constant {
    %t = irdl.any  %value = irdl.any  irdl.results(result: %t)  irdl.attributes {"value" = %value}
  }
  irdl.operation @global {
    %t = irdl.any  %name = irdl.base "#builtin.string"  irdl.results(result: %t)  irdl.attributes {"name" = %name}
  }
  irdl.operation @neg { %t = irdl.any  irdl.operands(value: %t)  irdl.results(result: %t) }
  irdl.operation @not { %n = irdl.base "!builtin.integer"  irdl.operands(value: %n)  irdl.results(result: %n) }
  irdl.operation @add { %t = irdl.any  irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %t) }
  irdl.operation @sub { %t = irdl.any  irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %t) }
  irdl.operation @mul { %t = irdl.any  irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %t) }
  irdl.operation @div { %t = irdl.any  irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %t) }
  irdl.operation @rem { %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n) }
  irdl.operation @wrapping_add {
    %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n)
  }
  irdl.operation @wrapping_sub {
    %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n)
  }
  irdl.operation @wrapping_mul {
    %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n)
  }
  irdl.operation @and { %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n) }
  irdl.operation @or { %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n) }
  irdl.operation @xor { %n = irdl.base "!builtin.integer"  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %n) }
  irdl.operation @shl {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"
    irdl.operands(value: %n, count: %m)  irdl.results(result: %n)
  }
  irdl.operation @shr {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"
    irdl.operands(value: %n, count: %m)  irdl.results(result: %n)
  }
  irdl.operation @rotl {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"
    irdl.operands(value: %n, count: %m)  irdl.results(result: %n)
  }
  irdl.operation @rotr {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"
    irdl.operands(value: %n, count: %m)  irdl.results(result: %n)
  }
  irdl.operation @eq { %t = irdl.any  %bool = irdl.is i1  irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %bool) }
  irdl.operation @ne { %t = irdl.any  %bool = irdl.is i1  irdl.operands(lhs: %t, rhs: %t)  irdl.results(result: %bool) }
  irdl.operation @lt {
    %n = irdl.base "!builtin.integer"  %bool = irdl.is i1  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %bool)
  }
  irdl.operation @le {
    %n = irdl.base "!builtin.integer"  %bool = irdl.is i1  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %bool)
  }
  irdl.operation @gt {
    %n = irdl.base "!builtin.integer"  %bool = irdl.is i1  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %bool)
  }
  irdl.operation @ge {
    %n = irdl.base "!builtin.integer"  %bool = irdl.is i1  irdl.operands(lhs: %n, rhs: %n)  irdl.results(result: %bool)
  }
  irdl.operation @cast { %t = irdl.any  %u = irdl.any  irdl.operands(value: %t)  irdl.results(result: %u) }

  // Arrays
  irdl.operation @check_index {
    %n = irdl.base "!builtin.integer"  %int = irdl.is si64  %length = irdl.base "#builtin.integer"
    irdl.operands(index: %n)  irdl.results(checked: %int)  irdl.attributes {"length" = %length}
  }
  irdl.operation @make_array {
    %t = irdl.any  %array = irdl.base @zk::@array  irdl.operands(elements: variadic %t)  irdl.results(result: %array)
  }
  irdl.operation @repeat {
    %t = irdl.any  %array = irdl.base @zk::@array  irdl.operands(element: %t)  irdl.results(result: %array)
  }
  irdl.operation @extract {
    %array = irdl.base @zk::@array  %int = irdl.is si64  %t = irdl.any
    irdl.operands(array: %array, indices: variadic %int)  irdl.results(result: %t)
  }
  irdl.operation @insert {
    %array = irdl.base @zk::@array  %t = irdl.any  %int = irdl.is si64
    irdl.operands(array: %array, value: %t, indices: variadic %int)  irdl.results(result: %array)
  }
  irdl.operation @copy { %t = irdl.any  irdl.operands(value: %t)  irdl.results(result: %t) }

  // Objects and references
  irdl.operation @new {
    %any = irdl.base @zk::@wrapped  %class = irdl.base @zk::@class  %class_name = irdl.base "#builtin.string"
    irdl.operands(fields: variadic %any)  irdl.results(object: %class)  irdl.attributes {"class" = %class_name}
  }
  irdl.operation @get_field {
    %class = irdl.base @zk::@class  %int = irdl.is si64  %t = irdl.any  %field = irdl.base "#builtin.integer"
    irdl.operands(object: %class, indices: variadic %int)  irdl.results(result: %t)  irdl.attributes {"field" = %field}
  }
  irdl.operation @set_field {
    %class = irdl.base @zk::@class  %t = irdl.any  %int = irdl.is si64  %field = irdl.base "#builtin.integer"
    irdl.operands(object: %class, value: %t, indices: variadic %int)  irdl.attributes {"field" = %field}
  }
  irdl.operation @upcast { %t = irdl.any  %u = irdl.any  irdl.operands(value: %t)  irdl.results(result: %u) }
  irdl.operation @downcast { %t = irdl.any  %u = irdl.any  irdl.operands(value: %t)  irdl.results(result: %u) }
  irdl.operation @instance_of {
    %class = irdl.base @zk::@class  %bool = irdl.is i1  %class_name = irdl.base "#builtin.string"
    irdl.operands(object: %class)  irdl.results(result: %bool)  irdl.attributes {"class" = %class_name}
  }
  irdl.operation @dispatch {
    %any = irdl.base @zk::@wrapped  %t = irdl.any  %class = irdl.base "#builtin.string"
    %method = irdl.base "#builtin.string"
    irdl.operands(arguments: variadic %any)  irdl.results(result: optional %t)
    irdl.attributes {"class" = %class, "method" = %method}
  }
  irdl.operation @new_ref {
    %t = irdl.any  %ref = irdl.base @zk::@ref  irdl.operands(value: %t)  irdl.results(reference: %ref)
  }
  irdl.operation @load {
    %ref = irdl.base @zk::@ref  %int = irdl.is si64  %t = irdl.any
    irdl.operands(reference: %ref, indices: variadic %int)  irdl.results(result: %t)
  }
  irdl.operation @store {
    %ref = irdl.base @zk::@ref  %t = irdl.any  %int = irdl.is si64
    irdl.operands(reference: %ref, value: %t, indices: variadic %int)
  }

  // Built-in functions
  irdl.operation @poseidon {
    %field = irdl.base @zk::@field  irdl.operands(inputs: variadic %field)  irdl.results(digest: %field)
  }
  irdl.operation @to_bits {
    %field = irdl.base @zk::@field  %array = irdl.base @zk::@array
    irdl.operands(value: %field)  irdl.results(bits: %array)
  }
  irdl.operation @from_bits {
    %array = irdl.base @zk::@array  %field = irdl.base @zk::@field
    irdl.operands(bits: %array)  irdl.results(value: %field)
  }
  irdl.operation @mul_mod {
    %n = irdl.base "!builtin.integer"
    irdl.operands(lhs: %n, rhs: %n, modulus: %n)  irdl.results(result: %n)
  }
  irdl.operation @inv_mod {
    %n = irdl.base "!builtin.integer"
    irdl.operands(value: %n, modulus: %n)  irdl.results(result: %n)
  }
  irdl.operation @pow_mod {
    %n = irdl.base "!builtin.integer"  %m = irdl.base "!builtin.integer"
    irdl.operands(base: %n, exponent: %m, modulus: %n)  irdl.results(result: %n)
  }
  irdl.operation @pow {
    %t = irdl.any  %n = irdl.base "!builtin.integer"
    irdl.operands(base: %t, exponent: %n)  irdl.results(result: %t)
  }
  irdl.operation @from_be_bytes {
    %array = irdl.base @zk::@array  %n = irdl.base "!builtin.integer"
    irdl.operands(bytes: %array)  irdl.results(value: %n)
  }
  irdl.operation @from_le_bytes {
    %array = irdl.base @zk::@array  %n = irdl.base "!builtin.integer"
    irdl.operands(bytes: %array)  irdl.results(value: %n)
  }
  irdl.operation @to_be_bytes {
    %n = irdl.base "!builtin.integer"  %array = irdl.base @zk::@array
    irdl.operands(value: %n)  irdl.results(bytes: %array)
  }
  irdl.operation @to_le_bytes {
    %n = irdl.base "!builtin.integer"  %array = irdl.base @zk::@array
    irdl.operands(value: %n)  irdl.results(bytes: %array)
  }

  // Proofs
  irdl.operation @descend {
    %string = irdl.base @zk::@string  %int = irdl.is si64  %site = irdl.base "#builtin.string"
    irdl.operands(path: %string, iterations: variadic %int)  irdl.results(longer: %string)
    irdl.attributes {"site" = %site}
  }
  irdl.operation @witness {
    %string = irdl.base @zk::@string  %t = irdl.any  irdl.operands(path: %string)  irdl.results(input: %t)
  }
  irdl.operation @verify {
    %any = irdl.base @zk::@wrapped  %bool = irdl.is i1  %predicate = irdl.base "#builtin.string"
    irdl.operands(arguments: variadic %any)  irdl.results(accepted: %bool)  irdl.attributes {"predicate" = %predicate}
  }

  // Failures and exits
  irdl.operation @assert { %bool = irdl.is i1  irdl.operands(condition: %bool) }
  irdl.operation @fail { %string = irdl.base @zk::@string  irdl.operands(message: %string) }
  irdl.operation @break {
    %any = irdl.base @zk::@wrapped  %depth = irdl.base "#builtin.integer"
    irdl.operands(values: variadic %any)  irdl.attributes {"depth" = %depth}
  }
  irdl.operation @return { %t = irdl.any  irdl.operands(value: optional %t) }
  irdl.operation @unreachable

  // Formalities
  irdl.operation @operand {
    %t = irdl.any  %any = irdl.base @zk::@wrapped  irdl.operands(value: %t)  irdl.results(wrapped: %any)
  }
  irdl.operation @undefined { %t = irdl.any  irdl.results(result: %t) }
}
