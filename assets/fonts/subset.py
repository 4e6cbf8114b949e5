"""Makes Salma Sans from Inter: `python subset.py FOLDER_WITH_INTER_OTF`. Needs fonttools.

The subset has a name of its own because "Inter" is a trademark, and so that an installed Inter never stands in for it.
"""

import sys
from pathlib import Path

from fontTools import subset
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

RANGES = [
    (0x20, 0x17F), (0x218, 0x21B), (0x300, 0x308),  # Latin and its accents
    (0x384, 0x3CE), (0x400, 0x45F), (0x490, 0x491),  # Greek, Cyrillic
    (0x2009, 0x2044), (0x2070, 0x209C),  # punctuation, superscripts, subscripts
    (0x2190, 0x2199), (0x2200, 0x22FF), (0x25A0, 0x25FF),  # arrows, mathematics, shapes
]
SINGLES = "€™Ω℃№↩↪↺↻⇒⇧⌘⌥⌃⌫⏎⚠✓✗★☆☀\ufffd"
# Inter has no small triangles, so they are drawn from its large ones.
SHRUNK = {"▸": "▶", "▾": "▼", "▴": "▲", "◂": "◀"}
SHRINK = 0.62


def make(source, style, target):
    font = TTFont(source)
    for table in font["cmap"].tables:
        for digit in range(ord("0"), ord("9") + 1):
            # Digits of one width, so that columns line up and readouts stand still.
            if digit in table.cmap and table.isUnicode():
                table.cmap[digit] = tabular(font, table.cmap[digit])
    cutter = subset.Subsetter(subset.Options(layout_features=["kern", "mark"], notdef_outline=True, name_IDs=["*"]))
    cutter.populate(unicodes=[code for low, high in RANGES for code in range(low, high + 1)], text=SINGLES)
    cutter.subset(font)

    outlines, characters = font.getGlyphSet(), font.getBestCmap()
    drawings = {name: (name, 1) for name in font.getGlyphOrder()}
    for small, large in SHRUNK.items():
        characters[ord(small)] = f"uni{ord(small):04X}"
        drawings[characters[ord(small)]] = (characters[ord(large)], SHRINK)
    glyphs, advances = {}, {}
    for name, (original, scale) in drawings.items():
        pen = TTGlyphPen(None)
        lift = (1 - scale) * font["OS/2"].sCapHeight / 2
        quadratic = Cu2QuPen(pen, max_err=1.5, reverse_direction=True)
        outlines[original].draw(TransformPen(quadratic, (scale, 0, 0, scale, 0, lift)))
        glyphs[name], advances[name] = pen.glyph(), round(outlines[original].width * scale)

    for table in ["CFF ", "GSUB", "STAT"]:
        if table in font:
            del font[table]
    font.sfntVersion = "\0\1\0\0"
    builder = FontBuilder(font=font)
    builder.isTTF = True
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(characters)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics({name: (advances[name], getattr(glyphs[name], "xMin", 0)) for name in glyphs})
    builder.setupMaxp()
    builder.setupPost(keepGlyphNames=False)
    kept = {number: font["name"].getDebugName(number) for number in [0, 5, 9, 13, 14]}
    names = {1: "Salma Sans", 2: style, 3: f"SalmaSans-{style}", 4: f"Salma Sans {style}", 6: f"SalmaSans-{style}"}
    builder.setupNameTable(kept | names, mac=False)
    if style == "Bold":
        font["OS/2"].usWeightClass, font["head"].macStyle = 700, 1
        font["OS/2"].fsSelection = font["OS/2"].fsSelection & ~0x40 | 0x20
    font.save(target)


def tabular(font, glyph):
    table = font["GSUB"].table
    feature = next(record.Feature for record in table.FeatureList.FeatureRecord if record.FeatureTag == "tnum")
    lookup = table.LookupList.Lookup[feature.LookupListIndex[0]].SubTable[0]
    return getattr(lookup, "ExtSubTable", lookup).mapping.get(glyph, glyph)


for weight, style in [("Regular", "Regular"), ("SemiBold", "Bold")]:
    make(Path(sys.argv[1]) / f"Inter-{weight}.otf", style, Path(__file__).with_name(f"SalmaSans-{style}.ttf"))
