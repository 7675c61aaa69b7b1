import csv
import gzip
import io
import zipfile

import duckdb
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from navrisk import InputError
from navrisk.models.tracks import Area
from navrisk.readers import ais as reader
from navrisk.readers._decoding import zstd
from navrisk.readers.ais import read_ais
from navrisk.readers.columns import Options
from navrisk.workbook._runs._folder import checksum

START = 1740787200  # 2025-03-01 00:00 UTC
DAYS = [f"MMSI,BaseDateTime,LAT,LON\n219000001,2025-03-0{day}T00:00:00,56,3\n".encode() for day in (1, 2)]


def seconds(*given, **options):
    return (read_ais(*given, Options(**options)).positions.seconds.astype(int) - START).tolist()


@pytest.mark.parametrize(
    "header, row",
    [
        ("mmsi,base_date_time,longitude,latitude", "219000001,2025-03-01 00:00:05,3,56"),
        ("# Timestamp,MMSI,Latitude,Longitude", "01/03/2025 00:00:05,219000001,56,3"),
        ("mmsi;date_time_utc;lon;lat", "219000001;2025-03-01 00:00:05;3,0;56,0"),
        ("mmsi,lon,lat,timestamp,timestampExternal", "219000001,3,56,5,1740787205400"),
        ("mmsi\tlon\tlat\ttime", "219000001\t3\t56\t1740787205"),
        ("MMSI,Time,Latitude,Longitude", "219000001,20250301_000005,56,3"),
        ('"mmsi","msgtime","latitude","longitude"', '"219000001","2025-03-01T00:00:05.2+00:00","56","3"'),
        ("mmsi,time,lat,lon", "219000001,2025-03-01T02:00:05+02:00,56,3"),
        ("mmsi, time, lat, lon", "219000001, 1 March 2025 00:00:05, 56, 3"),
        ("mmsi,time,x,y", "219000001,2025-03-01 00:00:05,3,56"),
        ("Export of March\n\nmmsi,time,lat,lon", "\n219000001,2025-03-01T00:00:05Z,56,3\n,,,"),
    ],
)
def test_headers_and_times(file, header, row):
    found = read_ais(file(header, row))
    assert (found.rows, found.positions.seconds.tolist()) == (1, [START + 5])
    assert [each.tolist() for each in found.positions.degrees] == [[3], [56]]


def test_a_local_zone_and_an_open_order_of_day_and_month(file):
    assert seconds(file("mmsi,time,lat,lon", "1,2025-03-01 01:00:00,56,3"), timezone="Europe/Oslo") == [0]
    early = ["mmsi,time,lat,lon", *(f"{ship},01/03/2025 00:00,56,3" for ship in range(1, 200))]
    assert seconds(file(*early, "200,13/03/2025 00:00,56,3"))[-2:] == [0, 12 * 86400]
    with pytest.raises(InputError, match="Set date_order"):
        read_ais(file(*early))


def test_a_folder_a_pattern_and_an_archive_of_mixed_files(tmp_path):
    folder = tmp_path / "Bob's [new] days"
    (folder / "later").mkdir(parents=True)
    (folder / "a.csv.gz").write_bytes(gzip.compress(DAYS[0]))
    (folder / "later" / "b[1].csv.zst").write_bytes(zstd.compress(DAYS[1]))
    (folder / "README.txt").write_text("Not a table")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("a.csv", DAYS[0].decode().encode("utf-16"))
        archive.writestr("deep/b.csv.gz", gzip.compress(DAYS[1]))
    for source in (folder, tmp_path / "all.zip", tmp_path / "*days" / "**" / "*.csv.*"):
        assert seconds(source) == [0, 86400]
    before = checksum(folder)
    (folder / "c.csv").write_bytes(DAYS[0])
    assert checksum(folder) != before


@pytest.mark.parametrize("place", ["3.0 AS lon, 56.0 AS lat", "'POINT (3 56)'::GEOMETRY AS geometry"])
def test_parquet(tmp_path, place):
    rows = f"SELECT 219000001 AS mmsi, TIMESTAMPTZ '2025-03-01 02:00:05+02' AS base_date_time, {place}"
    duckdb.connect().sql(rows).write_parquet(str(tmp_path / "a.parquet"))
    assert seconds(tmp_path / "a.parquet") == [5]


@pytest.mark.parametrize("pack", [gzip.compress, zstd.compress, lambda content: b"PAR1" + content])
def test_a_cut_download_is_refused(tmp_path, pack):
    (tmp_path / "day").write_bytes(pack(DAYS[0] * 50)[:-9])
    with pytest.raises(InputError, match=r"day .* Download or save it again"):
        read_ais(tmp_path / "day")


@settings(max_examples=25)
@given(
    st.lists(st.text("AÆ \"',", max_size=5), min_size=1, max_size=6),
    st.booleans(),
    st.sampled_from(["\n", "\r\n"]),
)
def test_no_name_loses_a_row_or_moves_a_column(tmp_path, names, properly_quoted, end):
    text = io.StringIO()
    rows = [[219000001 + i, "2025-03-01T00:00:00", 56, 3, name, 140] for i, name in enumerate(names)]
    if properly_quoted:
        csv.writer(text, lineterminator=end).writerows(rows)
    else:
        text.writelines(",".join(str(cell).replace(",", "") for cell in row) + end for row in rows)
    (tmp_path / "a.csv").write_bytes(
        f"MMSI,BaseDateTime,LAT,LON,Name,Length\n{text.getvalue()}".encode("cp1252")
    )
    assert read_ais(tmp_path / "a.csv").sizes.length.tolist() == [140] * len(names)


def test_a_bare_comma_in_a_name_is_told_and_gives_no_false_size(file):
    rows = [
        f"21900000{i},2025-03-01T00:00:00,56,3,{name},70,140" for i, name in enumerate(["A", "B", "C, Ltd"])
    ]
    found = read_ais(file("MMSI,BaseDateTime,LAT,LON,Name,Type,Length", *rows))
    assert found.sizes.length.fillna(0).tolist() == [140, 140, 0]
    assert "1 row with more cells than the header" in found.warnings[0]


def test_far_rows_are_counted_and_still_tell_the_time_covered(file, monkeypatch):
    monkeypatch.setattr(reader, "_KEPT_WHOLE_BYTES", 0)
    rows = [f"1,2025-03-0{day}T00:00:00,10,{lon}" for day, lon in enumerate((179.99, -179.99, 170), 1)]
    found = read_ais(file("mmsi,time,lat,lon", *rows), near=Area.around(180, 10, 5000))
    assert (len(found.positions.key), found.dropped["far from the fairway"]) == (2, 1)
    assert found.heard["last"].max() == START + 2 * 86400


@pytest.mark.parametrize(
    "time, zone",
    [
        (pd.Timestamp("2025-03-01 00:00:05.000000001"), "UTC"),
        (pd.Timestamp("2025-03-01 01:00:05"), "Europe/Oslo"),
        (pd.Timestamp("2025-03-01 02:00:05", tz="Europe/Kyiv"), "Europe/Oslo"),
        ("1 March 2025 00:00:05", "UTC"),
        (START + 5.0, "UTC"),
    ],
)
def test_a_dataframe_is_read_without_a_csv(monkeypatch, time, zone):
    monkeypatch.delattr(pd.core.generic.NDFrame, "to_csv")
    frame = pd.DataFrame(
        {"MMSI": [219000001, None], "time": time, "lat": ["56,5", 56], "lon": 3, 7: [{}, 1j]}
    )
    frame = frame.assign(length=pd.array([140, None]), width=pd.Categorical([20, None])).set_index("time")
    found = read_ais(frame, Options(timezone=zone))
    assert (found.rows, found.positions.seconds.tolist()) == (2, [START + 5])
    assert [each.tolist() for each in found.positions.degrees] == [[3], [56.5]]
    assert found.sizes[["length", "width"]].to_numpy().tolist() == [[140, 20]]


@pytest.mark.parametrize("columns", [[], ["a"], ["mmsi", "time"], ["mmsi", "time", "lat", "lon"]])
def test_a_dataframe_with_no_positions_is_refused(columns):
    with pytest.raises(InputError, match="the table ais"):
        read_ais(pd.DataFrame(columns=columns))


def test_a_short_offset_from_utc(file):
    assert seconds(file("mmsi,time,lat,lon", "1,2025-03-01T02:00+02,56,3")) == [0]


@pytest.mark.parametrize(
    "title, numbers, ships",
    [("SHIP_ID", [5630000, 150023], 2), ("ID", [219000001, 2190047, 970123456, 972123456, 974123456], 1)],
)
def test_only_an_mmsi_tells_ships_from_other_senders(file, title, numbers, ships):
    found = read_ais(file(f"{title},time,lat,lon", *(f"{number},{START},56,3" for number in numbers)))
    assert len(found.positions.key) == ships


def test_a_ship_has_her_usual_size_from_any_row(file):
    rows = ["1,56,3,180,28,,"] * 2 + ["1,56,3,436,60,,", "2,56,3,,,,", "2,,,90,15,,", "3,56,3,300,,63,63"]
    sizes = read_ais(file("time,mmsi,lat,lon,length,width,C,D", *(f"{START},{row}" for row in rows))).sizes
    assert sizes[["length", "width"]].fillna(0).to_numpy().tolist() == [[180, 28], [90, 15], [300, 0]]


@pytest.mark.parametrize("fine, kept, warnings", [(5, 5, 0), (0, 5, 1)])
def test_long_range_positions_are_dropped_unless_they_are_nearly_all(file, fine, kept, warnings):
    rows = [f"1,{START + i},{56 + i / 600:.6f},3.001667" for i in range(5)]
    rows += [f"1,{START + 9 + i},56.00123,3.00086" for i in range(fine)]
    found = read_ais(file("mmsi,time,lat,lon", *rows))
    assert (len(found.positions.key), len(found.warnings)) == (kept, warnings)


@pytest.mark.parametrize("keep", ["Type: cargo", "Type: not Tug"])
def test_keep_leaves_rows_out_but_not_their_time(file, keep):
    path = file("mmsi,time,lat,lon,Type", f"1,{START},56,3,Cargo", f"2,{START + 9},56,3,Tug")
    for source in (path, pd.read_csv(path)):
        found = read_ais(source, Options(keep=keep))
        assert (found.positions.mmsi.tolist(), found.heard["last"].max()) == ([1], START + 9)
        assert found.account.dropped == {"that keep leaves out": 1}
    with pytest.raises(InputError, match="keep names 'Cargoo'"):
        read_ais(path, Options(keep="Type: Cargoo"))


@pytest.mark.parametrize("before", ["", "1740787200 ", "\\c:1740787200*5A\\"])
def test_raw_nmea_is_refused_by_name(file, before):
    with pytest.raises(InputError, match=r"raw NMEA.*pyais"):
        read_ais(file(*[f"{before}!AIVDM,1,1,,A,13u?etPv2;0n:dDPwUM1U1Cb069D,0*24"] * 3))
