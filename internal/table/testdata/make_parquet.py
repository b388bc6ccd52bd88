"""Writes the Parquet files beside it with pyarrow, as a writer independent of ours.

Value i of each table, counted along its rows of three, is i * 7 mod 97.
"""

import datetime
import decimal
import os

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

os.chdir(os.path.dirname(os.path.abspath(__file__)))
ROWS = 200
values = np.arange(3 * ROWS) * 7 % 97
ids = pa.array([f"row {i}" for i in range(ROWS)])


def write(name, columns, **options):
    pq.write_table(pa.table(columns), name + ".parquet", store_schema=False, write_statistics=False, **options)


def as_list(dtype):
    return {"id": ids, "v": pa.FixedSizeListArray.from_arrays(pa.array(values.astype(dtype)), 3)}


def as_columns(*dtypes):
    return {"id": ids, **{name: values[i::3].astype(t) for i, (name, t) in enumerate(zip("xyz", dtypes, strict=False))}}


small = {"data_page_size": 300, "write_batch_size": 50, "row_group_size": 150}
write("list_snappy_dictionary", as_list("f4"), **small)
write("list_zstd_v2", as_list("f8"), compression="zstd", data_page_version="2.0", use_dictionary=False, **small)
write(
    "list_gzip_split",
    as_list("f2"),
    compression="gzip",
    use_dictionary=False,
    column_encoding={"v.list.element": "BYTE_STREAM_SPLIT", "id": "DELTA_LENGTH_BYTE_ARRAY"},
)
write("flat_brotli", as_columns("f2", "u1", "i8"), compression="brotli", write_page_checksum=True)
write("flat_lz4_fallback", as_columns("f4", "f4", "f2"), compression="lz4", dictionary_pagesize_limit=100, **small)
write(
    "flat_none_delta",
    as_columns("i4", "i8", "u8"),
    compression="none",
    use_dictionary=False,
    data_page_version="2.0",
    column_encoding={"id": "DELTA_BYTE_ARRAY", **dict.fromkeys("xyz", "DELTA_BINARY_PACKED")},
)

noon = datetime.datetime(1969, 7, 20, 12, 0, 0, 500000)
write(
    "types",
    {
        "day": [noon.date(), None],
        "time": [noon.time(), None],
        "utc": pa.array([noon, None], pa.timestamp("ms", "UTC")),
        "ok": [True, None],
        "bytes": [b"\xff\x00", b"text"],
        "price": [decimal.Decimal("-0.05"), decimal.Decimal("12.00")],
        "at": [{"x": 1.5}, {"x": -2.0}],
        "big": pa.array([2**32 - 1, 0], pa.uint32()),
        "tags": [["a"], []],
    },
    compression="none",
)
write(
    "faults",
    {
        "good": [[1, 2], [3, 4]],
        "short": [[1, 2], [3]],
        "long": [[1, 2], [3, 4, 5]],
        "empty": [[1, 2], []],
        "none": [[1, 2], None],
        "hole": [[1, 2], [3, None]],
        "deep": [[[1]], [[2]]],
        "gap": [1.5, None],
        "huge": [1, 2**53 + 1],
        "key": pa.array([2**64 - 1, 0], pa.uint64()),
    },
    compression="none",
)
