{
  "patcher": {
    "fileversion": 1,
    "appversion": {"major": 8, "minor": 0, "revision": 0, "architecture": "x64", "modernui": 1},
    "classnamespace": "box",
    "rect": [60, 80, 760, 560],
    "boxes": [
      {"box": {"id": "obj-1", "maxclass": "comment", "text": "morph.voice NODE: one note with values of its own. See morph.voice.maxhelp.", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 10, 700, 20]}},
      {"box": {"id": "obj-2", "maxclass": "inlet", "comment": "note, play, stop, or a key with its value; a number is alpha, a list a note", "numinlets": 0, "numoutlets": 1, "outlettype": [""], "patching_rect": [20, 50, 30, 30]}},
      {"box": {"id": "obj-3", "maxclass": "newobj", "text": "routepass note play", "numinlets": 3, "numoutlets": 3, "outlettype": ["", "", ""], "patching_rect": [20, 100, 132, 22]}},
      {"box": {"id": "obj-4", "maxclass": "newobj", "text": "route list int float bang", "numinlets": 5, "numoutlets": 5, "outlettype": ["", "", "", "", ""], "patching_rect": [200, 140, 169, 22]}},
      {"box": {"id": "obj-5", "maxclass": "newobj", "text": "prepend note", "numinlets": 1, "numoutlets": 1, "outlettype": [""], "patching_rect": [100, 190, 88, 22]}},
      {"box": {"id": "obj-6", "maxclass": "newobj", "text": "append id #0-max", "numinlets": 1, "numoutlets": 1, "outlettype": [""], "patching_rect": [20, 240, 113, 22]}},
      {"box": {"id": "obj-7", "maxclass": "comment", "text": "The id is this instance's alone.", "numinlets": 1, "numoutlets": 0, "patching_rect": [140, 240, 200, 20]}},
      {"box": {"id": "obj-8", "maxclass": "newobj", "text": "prepend alpha", "numinlets": 1, "numoutlets": 1, "outlettype": [""], "patching_rect": [240, 190, 95, 22]}},
      {"box": {"id": "obj-9", "maxclass": "newobj", "text": "t l b", "numinlets": 1, "numoutlets": 2, "outlettype": ["", ""], "patching_rect": [380, 240, 45, 22]}},
      {"box": {"id": "obj-10", "maxclass": "message", "text": "zlclear", "numinlets": 2, "numoutlets": 1, "outlettype": [""], "patching_rect": [500, 280, 57, 22]}},
      {"box": {"id": "obj-11", "maxclass": "newobj", "text": "zl.slice 1", "numinlets": 2, "numoutlets": 2, "outlettype": ["", ""], "patching_rect": [380, 280, 76, 22]}},
      {"box": {"id": "obj-12", "maxclass": "newobj", "text": "prepend #0-max", "numinlets": 1, "numoutlets": 1, "outlettype": [""], "patching_rect": [380, 320, 101, 22]}},
      {"box": {"id": "obj-13", "maxclass": "newobj", "text": "sprintf voice/%s/%s", "numinlets": 2, "numoutlets": 1, "outlettype": [""], "patching_rect": [380, 360, 132, 22]}},
      {"box": {"id": "obj-14", "maxclass": "newobj", "text": "zl.join", "numinlets": 2, "numoutlets": 2, "outlettype": ["", ""], "patching_rect": [380, 400, 57, 22]}},
      {"box": {"id": "obj-15", "maxclass": "newobj", "text": "morph.node #1", "numinlets": 1, "numoutlets": 1, "outlettype": [""], "patching_rect": [20, 450, 95, 22]}},
      {"box": {"id": "obj-16", "maxclass": "outlet", "comment": "To morphd", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 490, 30, 30]}}
    ],
    "lines": [
      {"patchline": {"source": ["obj-2", 0], "destination": ["obj-3", 0]}},
      {"patchline": {"source": ["obj-3", 0], "destination": ["obj-6", 0]}},
      {"patchline": {"source": ["obj-3", 1], "destination": ["obj-6", 0]}},
      {"patchline": {"source": ["obj-3", 2], "destination": ["obj-4", 0]}},
      {"patchline": {"source": ["obj-4", 0], "destination": ["obj-5", 0]}},
      {"patchline": {"source": ["obj-5", 0], "destination": ["obj-6", 0]}},
      {"patchline": {"source": ["obj-6", 0], "destination": ["obj-15", 0]}},
      {"patchline": {"source": ["obj-4", 1], "destination": ["obj-8", 0]}},
      {"patchline": {"source": ["obj-4", 2], "destination": ["obj-8", 0]}},
      {"patchline": {"source": ["obj-8", 0], "destination": ["obj-9", 0]}},
      {"patchline": {"source": ["obj-4", 4], "destination": ["obj-9", 0]}},
      {"patchline": {"source": ["obj-9", 1], "destination": ["obj-10", 0]}},
      {"patchline": {"source": ["obj-10", 0], "destination": ["obj-14", 0]}},
      {"patchline": {"source": ["obj-9", 0], "destination": ["obj-11", 0]}},
      {"patchline": {"source": ["obj-11", 1], "destination": ["obj-14", 1]}},
      {"patchline": {"source": ["obj-11", 0], "destination": ["obj-12", 0]}},
      {"patchline": {"source": ["obj-12", 0], "destination": ["obj-13", 0]}},
      {"patchline": {"source": ["obj-13", 0], "destination": ["obj-14", 0]}},
      {"patchline": {"source": ["obj-14", 0], "destination": ["obj-15", 0]}},
      {"patchline": {"source": ["obj-15", 0], "destination": ["obj-16", 0]}}
    ]
  }
}
