"""The options that overrule a reader's guesses, with their help, for each kind of file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ovdp.errors import InputError
from ovdp.io.contents import Options

CUBE_OPTIONS = {
    "crop": "The part to read, as rows,columns[,bands] counted from 0, such as 0:200,50:250 or :,:,10:60. A "
    "range leaves out its end.",
    "variable": "The array of a MATLAB, HDF5, netCDF or .npz file that holds the cube. By default the "
    "largest that could be one, and is not abundances, uncertainties or flags.",
    "detector": "Of a product with an array for each detector, the one to read, such as swir; or all. By "
    "default all.",
    "band-files": "The files that are the bands, in order, in the cube's folder or zip: names or patterns, "
    "such as *_B2.TIF,*_B3.TIF. By default the images whose names differ by a band's number, without masks "
    "and quality files.",
    "pixel-size": "The size of pixel that band files of several resolutions are brought to. Finer bands are "
    "averaged, and coarser ones repeated.",
    "axes": "The order of a 3-D array's axes, such as rows,columns,bands or bands,rows,columns. By default "
    "told from the axes' names, the number of wavelengths or the values; else bands last.",
    "image-size": "The rows and columns of the image in a matrix of bands by pixels, such as 100x120. By "
    "default from variables such as nRow and nCol, another image in the file, or the pixels' likeness.",
    "pixel-order": "How such a matrix lists its pixels: column-major, as MATLAB does, or row-major. By "
    "default the smoother. In a square image nothing may confirm it, and the wrong order mirrors it.",
    "mask": "The array that is 0 at the pixels to leave out; file for an image's own mask; or none. By "
    "default the image's own, or an array of zeros and ones named like mask or valid that keeps most "
    "pixels.",
    "alpha": "What a band that is marked as alpha is: mask, or band to read it as data. By default a mask, "
    "unless it varies as an image does.",
    "no-data": "The stored values that mean no data, such as -9999; zero-pixels for pixels that are 0 in "
    "every band; file for the valid range and fills that netCDF declares; or none.",
    "bad-bands": "The bands to leave out, by number from 1, such as 1-4,104-113; or none. By default those "
    "of the file's bbl or good_wavelengths.",
    "scale-factor": "The number that the stored values are divided by; 1 leaves them as stored. By default "
    "the file's own scale and offset apply.",
    "wavelength-unit": "The unit of the cube's wavelengths: nm, um, cm-1 or unknown. Where none is stated: "
    "um for values under 30, and nm if they start by 1500 and end by 2700.",
    "interleave": "The layout of an ENVI binary: bsq, bil or bip.",
    "byte-order": "The byte order of an ENVI binary: little or big. Where the header is silent, the order "
    "in which neighbouring values are more alike.",
    "data-file": "The name of the binary beside an ENVI header. By default the file with its stem and the "
    "right size.",
    "cube-encoding": "The encoding of a cube's header or other text, such as utf-8, cp1252 or gbk.",
    "cube-decimal": "The decimal mark in a CSV cube: point or comma.",
    "member": "The file to read from a zip archive.",
}


def chosen(options: Options, option: str, choices: Sequence[str]) -> str | None:
    """The user's choice for an option with a fixed set of values, if there is one."""
    value = options.get(option, "").replace(" ", "").lower()
    if value and value not in choices:
        raise InputError(f"--{option} cannot be {options[option]}. Choose from: {'; '.join(choices)}.")
    return value or None


def _table_options(prefix: str, what: str) -> dict[str, str]:
    return {
        f"{prefix}-sheet": f"The sheet of an Excel workbook that holds the {what}.",
        f"{prefix}-header": f"Whether the {what}'s table starts with a row of column names: yes or no.",
        f"{prefix}-decimal": f"The decimal mark in the {what}'s table: point or comma.",
        f"{prefix}-encoding": f"The encoding of the {what}'s text, such as utf-8, cp1252 or shift_jis.",
    }


LIBRARY_OPTIONS = {
    "library-variable": "The array of a MATLAB, HDF5 or .npz file that holds the spectra.",
    "spectra-in": "Whether each spectrum is one of the file's rows or columns.",
    "library-wavelengths": "The unit of the library's wavelengths: auto, nm, um or cm-1; "
    "ignore, to match bands by position; or none, if what looks like wavelengths is a spectrum.",
    "library-scale": "The factor that brings the library to the cube's units; 1 leaves it as it is.",
    "spectra": "The spectra to keep, by name or by number from 1, such as grass,soil or 1-4,9.",
    **_table_options("library", "library"),
}

GRAPH_OPTIONS = {
    "graph-variable": "The array of a MATLAB, HDF5 or .npz file that holds the weights or the coordinates.",
    "graph-from": "What the graph's table holds: edges, coordinates or matrix.",
    "edge-columns": "The columns of an edge list, by name or by number from 1: source,target[,value].",
    "edge-values": "What the numbers on the edges are: weights, distances, absolute (weights whose sign is "
    "dropped), or ignore to weigh all edges alike. By default distances if they are named so, or if nodes "
    "are listed at 0 from themselves.",
    "edge-attribute": "The attribute of a GML or GraphML file's edges that holds their numbers, or none.",
    "directed": "Whether an edge runs only from its source to its target: yes or no. By default no, unless "
    "a comment says so or some pair is listed both ways.",
    "coordinates": "The columns of coordinates, by name or by number from 1: x,y[,z] or longitude,latitude.",
    "geographic": "Whether the coordinates are longitude and latitude: yes or no.",
    "neighbours": "How many nearest neighbours each node is joined to, in a graph built from coordinates. "
    "By default 6.",
    "node-column": "The column or columns of a table of coordinates, or the attribute, that name the nodes; "
    "or none. By default the first column of codes or names that recurs at one place.",
    **_table_options("graph", "graph"),
}

SIGNAL_OPTIONS = {
    "signal-variable": "The array of a MATLAB, HDF5 or .npz file that holds the signal.",
    "column": "The column of the table that holds the signal, by name or by number from 1. By default the "
    "only one that is no name or coordinate, or one named as barely as value.",
    "quantity": "Which rows of a table are the signal, where a column says what each one measures.",
    "series": "Which rows to keep where a node still has several at one time, such as those of one "
    "instrument or depth; or all, to take their mean.",
    "time-step": "Which time is the signal: its date, or its number from 1 in the order of time. By default "
    "the first with readings.",
    "time-columns": "The columns that give each row's time, the coarsest first, such as date,hour; or none. "
    "By default a column of dates, parts such as YYYY MM DD, or a column named like time.",
    "time-bin": "Join the rows of each minute, hour, day or month into one step, by their mean; or none. "
    "Without it, 00:53 and 00:56 are different steps.",
    "date-order": "The order of day, month and year in dates such as 01/02/2020: dmy, mdy or ymd.",
    "nodes-in": "Whether each node is one of the signal's rows or columns.",
    "match-by": "The signal's column or array that names the nodes, or position to take them in order. "
    "Names match exactly, or else without regard to case, accents and leading zeros.",
    "first-node": "The number, 0 or 1, that the signal's file gives the graph's first node. By default 0 if "
    "0 occurs, and 1 if the last node does.",
    "sampled": "The zeros and ones, or the list of positions, that mark the sampled nodes; 'not NAME' if "
    "they mark the others; or none. By default flags named like mask, observed or missing, or positions "
    "named like sampled.",
    "missing": "Values that mean not sampled, such as 0 or -999,M; or none. By default a marker such as "
    "-999 or 99.99 that lies far from the other values, and M, MM, mq, *** or ///. Zeros are readings.",
    **_table_options("signal", "signal"),
}


READER_OPTIONS: dict[str, Mapping[str, str]] = {
    "cube": CUBE_OPTIONS,
    "library": LIBRARY_OPTIONS,
    "graph": GRAPH_OPTIONS,
    "signal": SIGNAL_OPTIONS,
}
