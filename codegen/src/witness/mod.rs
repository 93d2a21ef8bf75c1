use zksc_base::Field;

/// A portable witness program.
pub struct Recipe;

impl Recipe {
    /// The versioned form that key folders store.
    pub fn to_bytes(&self) -> Vec<u8> {
        todo!()
    }

    pub fn from_bytes(_bytes: &[u8]) -> Result<Recipe, String> {
        todo!()
    }

    pub fn inputs(&self) -> usize {
        todo!()
    }

    pub fn wires(&self) -> usize {
        todo!()
    }
}

/// A recipe as machine code.
pub struct Generator;

impl Generator {
    pub fn compile(_recipe: &Recipe) -> Result<Generator, String> {
        todo!()
    }

    /// Every wire's value, from the circuit's flattened inputs. It never fails: inputs that make the predicate false
    /// give a witness that breaks a constraint.
    pub fn run(&self, _inputs: &[Field]) -> Vec<Field> {
        todo!()
    }
}

pub fn clif(_recipe: &Recipe) -> Result<String, String> {
    todo!()
}
