//! A network of switches that can bring any of its inputs, in any order, to its first positions.
//!
//! It is a Beneš network of any size, less the switches that reach no output. A switch may exchange the values at two
//! positions. With five inputs and three outputs:
//!
//! ```text
//! stride     1         2         4    |    2         1
//!         0-1 2-3   0-2 1-3     0-4   |   0-2       0-1
//! ```
//!
//! The two layers of stride 1 enclose a network on the even positions and one on the odd, and so on inwards. Each value
//! that is wanted goes through one of the two, and values that share a switch on either side must differ in which.
//! Those pairs make paths and even cycles, so going along them and taking the networks in turn always succeeds.

#[derive(Clone, Copy, Debug)]
pub struct Network {
    pub inputs: usize,
    pub outputs: usize,
}

impl Network {
    /// Unless it would have no switch, or too few inputs.
    pub fn new(inputs: usize, outputs: usize) -> Option<Self> {
        (inputs > 1 && (1..=inputs).contains(&outputs)).then_some(Self { inputs, outputs })
    }

    fn strides(self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.inputs.next_power_of_two().trailing_zeros()).map(|level| 1 << level)
    }

    /// The first position of each switch of a layer that spans `width` positions.
    fn layer(self, stride: usize, width: usize) -> impl DoubleEndedIterator<Item = usize> {
        (0..width.saturating_sub(stride))
            .filter(move |first| first & stride == 0 && first % stride < self.outputs)
    }

    /// The two positions of each switch, in order.
    pub fn switches(self) -> impl Iterator<Item = [usize; 2]> {
        let inwards = self.strides().map(move |stride| (stride, self.inputs));
        let layers = inwards.chain(self.strides().rev().map(move |stride| (stride, self.outputs)));
        layers.flat_map(move |(stride, width)| {
            self.layer(stride, width).map(move |first| [first, first + stride])
        })
    }

    /// How many switches there are.
    pub fn size(self) -> usize {
        let layer = |stride: usize, width: usize| {
            let (blocks, rest) = (width / stride / 2, width - width / stride / 2 * stride * 2);
            blocks * stride.min(self.outputs) + rest.saturating_sub(stride).min(self.outputs)
        };
        self.strides()
            .map(|stride| layer(stride, self.inputs).saturating_add(layer(stride, self.outputs)))
            .fold(0, usize::saturating_add)
    }

    /// Whether each switch must cross, for each output to get the input that `sources` names. If those are not distinct
    /// inputs, the settings mean nothing.
    pub fn route(self, mut sources: Vec<usize>) -> Vec<bool> {
        let (mut inwards, mut outwards) = (vec![], vec![]);
        for stride in self.strides() {
            sources.iter_mut().for_each(|source| *source = (*source).min(self.inputs - 1));
            let sides = self.sides(&sources, stride);
            let (mut enters, mut leaves, mut inner) =
                (vec![false; self.inputs], vec![false; self.outputs], sources.clone());
            for (output, (&source, side)) in sources.iter().zip(sides).enumerate() {
                let moved = |position: usize| position & !stride | if side { stride } else { 0 };
                enters[source & !stride] = moved(source) != source;
                leaves[output & !stride] = moved(output) != output;
                inner[moved(output).min(self.outputs - 1)] = moved(source);
            }
            inwards.extend(self.layer(stride, self.inputs).map(|first| enters[first]));
            outwards.extend(self.layer(stride, self.outputs).rev().map(|first| leaves[first]));
            sources = inner;
        }
        inwards.into_iter().chain(outwards.into_iter().rev()).collect()
    }

    /// For each output, whether it goes through the second of the two inner networks.
    fn sides(self, sources: &[usize], stride: usize) -> Vec<bool> {
        let mut wanted_by = vec![None; self.inputs];
        sources.iter().enumerate().for_each(|(output, &source)| wanted_by[source] = Some(output));
        let partner = |output: usize, by_input: bool| match by_input {
            true => *wanted_by.get(sources[output] ^ stride)?,
            false => Some(output ^ stride).filter(|&other| other < self.outputs),
        };
        // A position with no switch belongs to the first network, so its path is followed before the others.
        let has_no_choice =
            |&output: &usize| output ^ stride >= self.outputs || sources[output] ^ stride >= self.inputs;
        let mut sides = vec![None; self.outputs];
        for start in (0..self.outputs).filter(has_no_choice).chain(0..self.outputs) {
            if sides[start].is_some() {
                continue;
            }
            sides[start] = Some(false);
            for mut by_input in [false, true] {
                let (mut output, mut side) = (start, false);
                while let Some(next) = partner(output, by_input).filter(|&next| sides[next].is_none()) {
                    (output, side, by_input) = (next, !side, !by_input);
                    sides[output] = Some(side);
                }
            }
        }
        sides.into_iter().flatten().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn routes(inputs: usize, sources: &[usize]) -> bool {
        let network = Network::new(inputs, sources.len()).unwrap();
        let (settings, mut values) = (network.route(sources.to_vec()), (0..inputs).collect::<Vec<_>>());
        assert_eq!([settings.len(), network.switches().count()], [network.size(); 2]);
        for ([first, second], _) in network.switches().zip(settings).filter(|switch| switch.1) {
            values.swap(first, second);
        }
        values[..sources.len()] == *sources
    }

    #[test]
    fn a_small_network_routes_just_the_lists_of_distinct_inputs() {
        for (inputs, outputs) in
            (2..=6_usize).flat_map(|inputs| (1..=inputs).map(move |outputs| (inputs, outputs)))
        {
            for code in 0..(inputs + 1).pow(outputs as u32) {
                let sources: Vec<_> =
                    (0..outputs as u32).map(|at| code / (inputs + 1).pow(at) % (inputs + 1)).collect();
                let is_valid =
                    (0..outputs).all(|at| sources[at] < inputs && !sources[..at].contains(&sources[at]));
                assert_eq!(routes(inputs, &sources), is_valid, "{inputs} to {sources:?}");
            }
        }
    }

    #[test]
    fn networks_of_any_shape_route_shuffled_inputs() {
        for inputs in (7..70).chain([255, 256, 257, 1000]) {
            let mut shuffled: Vec<usize> = (0..inputs).collect();
            for outputs in (1..=inputs).step_by(1 + inputs / 70) {
                shuffled.sort_by_key(|&input| {
                    ((input + outputs) as u64).pow(3).wrapping_mul(0x9e37_79b9_7f4a_7c15)
                });
                assert!(routes(inputs, &shuffled[..outputs]), "{inputs} to {:?}", &shuffled[..outputs]);
            }
        }
    }
}
