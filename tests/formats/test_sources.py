import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tarfile
import zipfile

import pytest

from cascade_graphdb.formats import network_name, read_graph, sources
from cascade_graphdb.formats.decoding import decode_text
from cascade_graphdb.formats.edges import rows_to_graph

from .support import pairs, refused

EDGES = b"1 2\n2 3\n"


def zipped(content, *others, name="data/edges.txt"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for member in (name, *others):
            archive.writestr(member, content)
    return buffer.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zipped]


@pytest.mark.parametrize("pack", PACKERS)
def test_compression_is_found_by_content(read, pack):
    assert pairs(read(pack(EDGES), "edges.csv")) == {(1, 2), (2, 3)}


@pytest.mark.parametrize("pack", PACKERS)
def test_a_download_cut_short(read, pack):
    with refused("incomplete"):
        read(pack(EDGES * 100)[:-9])


@pytest.mark.parametrize("pack", PACKERS)
def test_expansion_is_limited(read, monkeypatch, pack):
    monkeypatch.setattr(sources, "ANY_EXPANSION_BYTES", 1000)
    with refused("over 250 times its size"):
        read(pack(b"0" * 1_000_000))


def test_a_gzip_of_many_gigabytes_is_refused(read):
    with refused("over 250 times its size"):
        read(gzip.compress(gzip.compress(bytes(1 << 22)) * 2000))


def test_size_and_nesting_are_limited(read, monkeypatch):
    with refused("packed more than 3 times"):
        read(gzip.compress(bz2.compress(gzip.compress(zipped(EDGES)))))
    with refused("line 2: over 1,048,576 characters"):
        read(b"a b\n" + b"a " * 600_000)
    monkeypatch.setattr(sources, "MAX_BYTES", 5)
    monkeypatch.setattr(sources, "HEAD_BYTES", 5)
    assert read(EDGES).edge_count == 2
    for content in b"graph {a -- b}", zipped(EDGES):
        with refused("larger than this machine's limit.*Only an edge list"):
            read(content)
    monkeypatch.setattr(rows_to_graph, "MAX_ROWS", 1)
    with refused("more rows than this machine's limit of 1.*attach"):
        read(EDGES)


def test_archives(read):
    assert read(zipped(EDGES, "readme.html", "__MACOSX/._edges.txt", "data/")).edge_count == 2
    with refused("holds 2 files"):
        read(zipped(EDGES, "nodes.txt"))
    assert pairs(read(zipped(b"a pp b\n", name="net.sif"))) == {("a", "b")}
    with refused("spreadsheet"):
        read(zipped(EDGES, "[Content_Types].xml"))
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:bz2") as archive:
        archive.addfile(tarfile.TarInfo("out.network"))
    with refused("tar archive.*Unpack"):
        read(buffer.getvalue())


def test_missing_empty_and_binary_files(read, tmp_path):
    for path in (tmp_path / "absent.csv", "", "a\0b"):
        with refused("no such file"):
            read_graph(path)
    with refused("is a folder"):
        read_graph(tmp_path)
    for content in (b"", gzip.compress(b"")):
        with refused("is empty"):
            read(content)
    for content in (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", bytes(100), bytes(range(256)), EDGES * 20_000 + bytes(9)):
        with refused(r"line \d+: binary data"):
            read(content)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(EDGES))))
    assert pairs(read_graph("-")) == {(1, 2), (2, 3)}


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_encodings(read, said, mark, encoding):
    graph = read(f"{mark}Köln\t東京\r\n東京\t一丁目\r\n".encode(encoding))
    assert (graph.node_ids.tolist(), said.notices) == (["Köln", "一丁目", "東京"], [])


def test_western_text_is_read_with_a_notice_that_quotes_nothing(said):
    assert decode_text("A=1\nKEY=Größe€".encode("cp1252"), ".env") == "A=1\nKEY=Größe€"
    assert ".env, line 2" in said.notices[0]
    assert "Gr" not in said.notices[0]


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("Москва", "cp1251"), ("東京", "shift_jis"), ("Wrocław", "cp1250"), ("München", "cp850"), ("café", "mac_roman")],
)
def test_other_code_pages_need_the_flag(read, word, encoding):
    content = f"a,b\nb,{word}\n".encode(encoding)
    with refused(r"line 2.*--encoding"):
        read(content)
    assert word in read(content, encoding=encoding).node_ids


def test_damaged_unicode(read):
    with refused("line 2.*not UTF-8"):
        read("é,b\n".encode() + "é,c\n".encode("cp1252"))
    with refused("line 2: not valid utf-16"):
        read("a,b\nb,c".encode("utf-16")[:-1])


def test_decoding_needs_no_heavy_library():
    code = "import sys, cascade_graphdb.formats.decoding; sys.exit('pandas' in sys.modules or 'numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("path", "name"),
    [("x/arXiv.txt.gz", "arXiv"), ("A.CSV.ZIP", "A"), ("net.v2", "net.v2"), ("a.gml", "a"), (".csv", ".csv")],
)
def test_network_names(path, name):
    assert network_name(path) == name
