"""`fill FILE...` gives files awkward tags; `dump FILE...` prints their tags as JSON."""
import base64, json, sys
import mutagen
from mutagen import apev2, flac, id3, mp4

PICTURE = bytes(range(256)) * 300


def fill(path):
    file = mutagen.File(path)
    if file.tags is None:
        file.add_tags()
    tags, options = file.tags, {}
    if isinstance(tags, id3.ID3):
        tags.add(id3.TPE1(encoding=1, text=["AC/DC", "Björk"]))
        tags.add(id3.TMCL(encoding=1, people=[["oboe", "Ada"]]))
        tags.add(id3.APIC(mime="image/png", data=PICTURE))
        tags.add(id3.TXXX(encoding=1, desc="replaygain_track_gain", text=["9 dB"]))
        options = {"v2_version": 3 if "v3" in path else 4}
    elif isinstance(tags, mp4.MP4Tags):
        tags["\xa9ART"] = ["AC/DC", "Björk"]
        tags["covr"] = [mp4.MP4Cover(PICTURE)]
        tags["----:com.apple.iTunes:REPLAYGAIN_TRACK_GAIN"] = [b"9 dB"]
    else:
        tags["Artist"] = ["AC/DC", "Björk"]
        tags["replaygain_track_gain"] = "9 dB"
        picture = flac.Picture()
        picture.data = PICTURE
        if isinstance(tags, apev2.APEv2):
            tags["Cover Art (Front)"] = apev2.APEValue(PICTURE, apev2.BINARY)
        elif isinstance(file, flac.FLAC):
            file.add_picture(picture)
        else:
            tags["metadata_block_picture"] = base64.b64encode(picture.write()).decode()
    file.save(**options)


def dump(path):
    file = mutagen.File(path)
    tags = file.tags or {}
    pairs = tags if isinstance(tags, list) else tags.items()
    pictures = [picture.write().hex() for picture in getattr(file, "pictures", [])]
    return sorted(f"{name}={value!r}" for name, value in pairs) + pictures


print(json.dumps([{"fill": fill, "dump": dump}[sys.argv[1]](path) for path in sys.argv[2:]]))
