//! Tables in and out. A cell is `None`, a `bool`, an `int`, a `float`, a `str`, or for a date a
//! tuple of its ISO 8601 text.

use std::path::PathBuf;

use carseq::{Cell, Source};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyInt, PyList, PyString};

use crate::border::Error;

fn cell(value: &Bound<PyAny>) -> PyResult<Cell> {
    Ok(match value {
        _ if value.is_none() => Cell::Empty,
        _ if value.is_instance_of::<PyString>() => Cell::Text(value.extract()?),
        _ if value.is_instance_of::<PyBool>() => Cell::Bool(value.extract()?),
        _ if value.is_instance_of::<PyFloat>() => Cell::Float(value.extract()?),
        // An identifier may have more digits than any number type.
        _ if value.is_instance_of::<PyInt>() => match value.extract() {
            Ok(number) => Cell::Integer(number),
            Err(_) => Cell::Text(value.str()?.extract()?),
        },
        _ => Cell::Date(value.extract::<(String,)>()?.0),
    })
}

/// A list of rows, which messages call `name`.
pub fn rows(table: &Bound<PyList>, name: &str) -> PyResult<Vec<Vec<Cell>>> {
    let row = |(row, number): (Bound<PyAny>, usize)| {
        table.py().check_signals()?;
        let placed = |(value, column): (Bound<PyAny>, usize)| {
            cell(&value).map_err(|error| {
                Error::new_err(format!("{name}, row {number}, column {column}: {error}"))
            })
        };
        row.cast::<PyList>()?.iter().zip(1..).map(placed).collect()
    };
    table.iter().zip(1..).map(row).collect()
}

/// A file's content, a list of rows, or a path.
pub fn source(value: &Bound<PyAny>, name: &str) -> PyResult<Source> {
    Ok(match (value.cast::<PyBytes>(), value.cast::<PyList>()) {
        (Ok(content), _) => Source::Content(content.as_bytes().into()),
        (_, Ok(table)) => Source::Rows(rows(table, name)?),
        _ => Source::File(value.extract::<PathBuf>()?),
    })
}

pub fn value(py: Python, cell: Cell) -> PyResult<Py<PyAny>> {
    match cell {
        Cell::Text(text) => text.into_py_any(py),
        Cell::Integer(number) => number.into_py_any(py),
        Cell::Float(number) => number.into_py_any(py),
        Cell::Bool(bit) => bit.into_py_any(py),
        Cell::Date(text) => (text,).into_py_any(py),
        _ => Ok(py.None()),
    }
}
