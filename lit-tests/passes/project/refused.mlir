// Projection needs a `zk` part, whose public functions the compute side can run.
// RUN: not zksc opt %s --passes=project 2>&1 | FileCheck %s
// RUN: sed 's/func.func @/func.func private @/' %s > %t.mlir
// RUN: not zksc opt %t.mlir --passes=project,project 2>&1 | FileCheck %s --check-prefix=TWICE

// TWICE: error: the module has no `zk` part
module {
  module @zk {
    // CHECK: error: a public function must be an ordinary one that the compute side can run
    // CHECK-NEXT: refused.mlir:[[@LINE+1]]:5
    func.func @main() attributes {label = "P"} { return }
  }
}
