//! Machines of one size, which hand each request to the least loaded.

/// A machine's load and its number.
type Entry = (i64, u32);

pub struct Fleet {
    size: i64,
    /// A tournament: the machines fill the second half, and place `i` holds the lesser of places
    /// `2i` and `2i + 1`. So the least loaded machine is at place 1.
    entries: Vec<Entry>,
}

impl Fleet {
    /// `count` is at least 1.
    pub fn new(count: u32, size: u64) -> Self {
        let entries = (0..count).chain(0..count).map(|machine| (0, machine)).collect();
        let mut fleet = Self { size: size.cast_signed(), entries };
        (1..count as usize).rev().for_each(|place| fleet.play_off(place));
        fleet
    }

    /// The machine that takes `demand`, if any has room.
    pub fn take(&mut self, demand: i64) -> Option<u32> {
        let (load, machine) = self.entries[1];
        (load + demand <= self.size).then(|| {
            self.add(machine, demand);
            machine
        })
    }

    pub fn release(&mut self, machine: u32, demand: i64) {
        self.add(machine, -demand);
    }

    fn add(&mut self, machine: u32, change: i64) {
        let mut place = self.entries.len() / 2 + machine as usize;
        self.entries[place].0 += change;
        while place > 1 {
            place /= 2;
            self.play_off(place);
        }
    }

    fn play_off(&mut self, place: usize) {
        self.entries[place] = self.entries[2 * place].min(self.entries[2 * place + 1]);
    }
}
