"""Small inputs that the tests and the fuzzer share."""

import io
import zipfile
from pathlib import Path

import openpyxl

import contribgames as cg

SAMPLES = Path(__file__).parent / "samples"

PLAIN = "source,target,weight\na,b,1.5\nb,c,2\n"

SPELLINGS = [
    PLAIN,
    PLAIN.replace("\n", "\r"),
    PLAIN.replace("\n", "\r\n"),
    PLAIN.replace("\n", "\r\r\n"),
    PLAIN.replace("\n", "\n\n"),
    PLAIN.replace("\n", ",,\n") + ",,,,\n",
    PLAIN.replace(",", "\t"),
    PLAIN.replace(",", " , "),
    PLAIN.replace(",", ",\t"),
    PLAIN.replace(",", "|"),
    PLAIN.replace(",", "    "),
    PLAIN.replace(",", ";").replace(".", ","),
    PLAIN.upper().replace("A,B", "a,b").replace("B,C", "b,c"),
    PLAIN.rstrip(),
    PLAIN + "Total,,3.5\n",
    "People,,Letters\nwho,whom,weight\na,b,1.5\nb,c,2\n",
    "weight,whom,who\n1.5,b,a\n2,c,b\n",
    ",A,B,C\na,0,1.5,0\nb,1.5,0,2\nc,0,2,0\n",
    PLAIN + "\x1a",
    "```csv\n" + PLAIN + "```\n",
    "sep=;\n" + PLAIN.replace(",", ";"),
    "Letters from Ann to Bob\n\n" + PLAIN,
    "Exported by,Ann\nOn,2024-01-02\n" + PLAIN,
    "One\nTwo words\nThree\nFour\n" + PLAIN,
    "# " + PLAIN,
    "#" + PLAIN,
    ",source,target,weight\n0,a,b,1.5\n1,b,c,2\n",
    ",one,other,weight\n0,a,b,1.5\n1,b,c,2\n",
    '"from" "to" "weight"\n"1" "a" "b" 1.5\n"2" "b" "c" 2\n',
    '"source","target","weight"\n"a","b","1,5"\n"b","c","2"\n',
    "weight,target,source\n1.5,b,a\n2,c,b\n",
    "year,author1,author2,weight\n2001,a,b,1.5\n2002,b,c,2\n",
    "who,whom,weight\na,b,1.5\nb,c,2\n",
    "source,target\na,b,1.5\nb,c,2\n",
    "source,target,weight\na,b,1.5\nsource,target,weight\nb,c,2\n",
    "Source,Target,Type,Id,Weight\na,b,Directed,0,1.5\nb,a,Directed,1,1.5\nb,c,Directed,2,2\nc,b,Directed,3,2\n",
    "a,b,1.5\nb,c,2\n",
    ",a,,b,1.5\n,b,,c,2\n",
    "a b 1.5\nb c 2\n",
    "a b 1,5\nb c 2,0\n",
    "a b 1,5\nb c 2\n",
    "a;b;1,5\nb;c;2,0\n",
    "a\t\tb\t1.5\nb\tc\t2\n",
    "  a  b  1.5  \n  b  c  2 # the last\n",
    "% remark\n#another\na b 1.5\n# b d 9\nb c 2\n",
    "Friends\n\na,b,1.5\nb,c,2\n",
    "Who wrote with whom last year\n\na b 1.5\nb c 2\n",
    "a b {'weight': 1.5, 'kind': \"it's\"}\nb c {'weight': np.float64(2.0)}\n",
    "a,b,{'weight': 1.5}\nb,c,{'weight': 2, 'open': True, 'gap': nan}\n",
    ",a,b,c\na,0,1.5,0\nb,1.5,0,2\nc,0,2,0\n",
    "name;c;a;b\na;;;1,5\nb;2;1,5;\nc;;;2\n",
    "a b c\na 0 1.5 0\nb 1.5 0 2\nc 0 2 0\n",
    "a,b,c\n0,1.5,0\n1.5,0,2\n0,2,0\n",
    "a,0,1.5,0\nb,1.5,0,2\nc,0,2,0\n",
    ",a,b,c\na\nb,1.5\nc,0,2\n",
    ",a,b,c\na,NA,1.5,0\nb,NA,NA,2\nc,NA,NA,-\n",
    "Overlap\n\n,a,b,c,Total\na,0,1.5,0,1.5\nb,1.5,0,2,3.5\nc,0,2,0,2\nTotal,1.5,3.5,2,7\n",
]


GML = """Creator Gephi # bare
graph [ node [ id 0 label "a" graphics [ x 1 ] ] node [ id "1" label b ] node [ id -2 label "c" ]
  edge [ source 0 target 1 weight 1.5 graphics [ weight 9 ] ] edge [ source 1 target -2 weight "2" ] ]"""
GRAPHML = """
<?xml version="1.0"?><!DOCTYPE graphml SYSTEM "graphml.dtd">
<g:graphml xmlns:g="urn:any"><g:graph><g:edge source="n0" target="n1"><g:data key="w"> 1.5 </g:data></g:edge>
<g:key id="w" for="edge" attr.name="Weight"><g:default>2</g:default></g:key>
<g:node id="n0"><g:data key="name">a</g:data></g:node><g:node id="n1"><g:data key="name">b</g:data></g:node>
<g:node id="n2"><g:data key="name"><![CDATA[c]]></g:data></g:node><g:edge source="n1" target="n2"/>
</g:graph></g:graphml>"""
GEXF = """<gexf version="1.1"><graph><attributes class="edge"><attribute id="0" title="Weight"/></attributes>
<nodes><node id="0" label="a"><nodes><node id="1" label="b"/></nodes></node><node id="c"/></nodes>
<edges><edge source="0" target="1" weight="1,5"/>
<edge source="1" target="c"><attvalues><attvalue for="0" value="2"/></attvalues></edge>
</edges></graph></gexf>"""
VERTICES = '*Vertices 3\n1 "a" 0.1 0.2\n2 b\n\n3 "c"\n'
BANNER = "%%MatrixMarket matrix coordinate real general\n"
LINKS = [{"source": 0, "target": 1, "weight": 1.5}, {"source": 1, "target": 2, "weight": "2"}]


CLUBS = {"chess": ["a", "b", "c"], "go": ["b"]}
INCIDENCES = [{"edge": edge, "node": node} for edge, nodes in CLUBS.items() for node in nodes]
HYPEREDGES = "".join(
    f'<hyperedge id="{edge}">' + "".join(f'<endpoint node="{node}"/>' for node in nodes) + "</hyperedge>"
    for edge, nodes in CLUBS.items()
)


TABLE = "who,club,year,prize,hours\na,go,1,5,2\nb,go,1,,3\na,go,2,7,2\n"

GAME = cg.Game.from_arrays(
    ["=Ada", "Zoë"], ["Zoë", "<Cy>"], reward="weight*x*y", budget=2, parameters={"weight": [3, 0.5]}
)
STATE = cg.State.from_records(
    GAME, [{"project": "e1", "player": "=Ada", "effort": 2}, {"project": "e1", "player": "Zoë", "effort": 1}]
)
ROWS = [["Source", "Target", "Weight"], ["007", 12, 1e-12], [12, "NA", 3.125]]


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def with_sheet(xml):
    """Return a workbook whose first sheet is this text."""
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(SAMPLES / "both.xlsx") as plain,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as changed,
    ):
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/sharedStrings.xml"):
            changed.writestr(name, plain.read(name))
        for number, text in enumerate([xml, "<worksheet/>", "<worksheet/>"], 1):
            changed.writestr(f"xl/worksheets/sheet{number}.xml", text)
    return stream.getvalue()
