//! A sparse matrix that grows row by row.

/// Compressed sparse rows.
#[derive(Clone)]
pub struct SparseRows {
    /// Where each row begins, and where the last one ends.
    pub starts: Vec<u32>,
    /// The column of each entry.
    pub columns: Vec<u32>,
    /// The entries.
    pub values: Vec<f64>,
}

impl Default for SparseRows {
    fn default() -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }
}

impl SparseRows {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    /// Appends a row, in which no column may come twice.
    pub fn push(&mut self, entries: impl IntoIterator<Item = (u32, f64)>) {
        for (column, value) in entries {
            self.columns.push(column);
            self.values.push(value);
        }
        self.starts.push(self.columns.len() as u32);
    }

    /// The entries of one row, with their columns.
    pub fn row(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = self.starts[i] as usize..self.starts[i + 1] as usize;
        self.columns[range.clone()].iter().map(|&column| column as usize).zip(self.values[range].iter().copied())
    }

    /// Multiplies each entry by the factors of its row and of its column.
    pub fn scale(&mut self, of_rows: impl Iterator<Item = f64>, of_columns: &[f64]) {
        for (range, factor) in self.starts.windows(2).zip(of_rows) {
            (range[0] as usize..range[1] as usize)
                .for_each(|k| self.values[k] *= factor * of_columns[self.columns[k] as usize]);
        }
    }

    /// A·x
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        (0..self.rows()).map(|i| self.row(i).map(|(j, entry)| entry * x[j]).sum()).collect()
    }

    /// sum += Aᵀ·y
    pub fn add_transpose_product(&self, y: &[f64], sum: &mut [f64]) {
        y.iter().enumerate().for_each(|(i, y)| self.row(i).for_each(|(j, entry)| sum[j] += entry * y));
    }

    /// Aᵀ, for a matrix with so many columns.
    pub fn transposed(&self, columns: usize) -> Self {
        let mut starts = vec![0; columns + 2];
        self.columns.iter().for_each(|&j| starts[j as usize + 2] += 1);
        (2..starts.len()).for_each(|j| starts[j] += starts[j - 1]);
        let mut result = Self { starts, columns: vec![0; self.values.len()], values: vec![0.0; self.values.len()] };
        for (i, (j, entry)) in (0..self.rows()).flat_map(|i| self.row(i).map(move |entry| (i, entry))) {
            let place = result.starts[j + 1] as usize;
            (result.columns[place], result.values[place], result.starts[j + 1]) = (i as u32, entry, place as u32 + 1);
        }
        result.starts.pop();
        result
    }
}
