"""Uses the server at the socket in argv[1] through python3-mpd, and prints what it saw as JSON."""
import hashlib
import json
import sys

import mpd

client, watcher = mpd.MPDClient(), mpd.MPDClient()
for each in client, watcher:
    each.connect(sys.argv[1])

seen = {"artists": client.find("title", "Duet")[0]["artist"]}
found = client.find("title", 'Say "Hi"') + client.search(r'(title contains "s a\\b")')
seen["found"] = [song["file"] for song in found]

album = client.lsinfo("Ada/Dawn")
client.command_list_ok_begin()
for song in album:
    client.addid(song["file"])
ids = client.command_list_end()
seen["changed"] = watcher.idle("playlist")

client.playid(ids[1])
seen["state"] = client.status()["state"]
song = client.currentsong()
seen["title"] = song["title"]
seen["cover"] = hashlib.sha256(client.albumart(song["file"])["binary"]).hexdigest()

client.save("dawn")
seen["playlist"] = client.listplaylist("dawn")
client.sticker_set("song", song["file"], "rating", 8)
seen["stickers"] = client.sticker_list("song", song["file"])
try:
    client.load("nothing")
except mpd.CommandError as error:
    seen["error"] = str(error)
print(json.dumps(seen))
