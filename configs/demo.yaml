# What ./dev run starts. Three sampled instruments turn into each other, and then a string instrument plays a phrase.
# That and input 1 go through a body that is a guitar at alpha 0 and a violin at alpha 1. demo.score is the same music,
# for rendering to a file.
version: 1
jack: {inputs: 2, outputs: 2, connect: true}
nodes:
  wood: {type: body, models: [guitar, violin]}
  keys: {type: string}
  band: {type: tone, models: [gm-violin, gm-trumpet, gm-clarinet], channels: 2}
connections:
  - [in:1, wood]
  - [keys, wood]
  - [wood, out]
  - [band, out]
midi:
  - {node: keys}
  - {controller: 1, node: keys, parameter: alpha}
send:
  # Each note turns into another instrument by itself. Alpha 0 is a violin, 0.5 a trumpet and 1 a clarinet.
  - 0.25  /node/band/note 55 84 4.4 id low alpha 0 pan -0.7
  - 0.75  /node/band/voice/low/alpha 0.5 2.5 smooth
  - 1.25  /node/band/note 64 80 3.4 id middle alpha 1 pan 0.7
  - 1.75  /node/band/voice/middle/alpha 0.5 2.5 smooth
  - 2.25  /node/band/note 72 92 1.2 id first alpha 0.5 pan 0
  - 3.5   /node/band/note 71 84 1.15 id second alpha 0.5 pan 0
  - 3.6   /node/band/voice/second/alpha 0 0.8 smooth
  - 4.75  /node/band/note 57 80 4.75 id low alpha 1 pan -0.7
  - 4.75  /node/band/note 65 80 2.2 id middle alpha 0.5 pan 0.7
  - 4.75  /node/band/note 74 96 2.2 id first alpha 0 pan 0
  - 5     /node/band/voice/middle/alpha 0 1.75 smooth
  - 5     /node/band/voice/first/alpha 0.5 1.75 smooth
  - 5.5   /node/band/voice/low/alpha 0 3.5 smooth
  - 5.5   /node/band/voice/low/pan 0.7 3.5 smooth
  - 7     /node/band/note 64 76 2.5 id middle alpha 0 pan 0.7
  - 7     /node/band/note 73 104 2.5 id second alpha 0.5 pan 0
  - 7.25  /node/band/voice/middle/alpha 0.5 2 smooth
  - 7.25  /node/band/voice/middle/pan -0.7 2 smooth
  - 7.25  /node/band/voice/second/alpha 1 2 smooth
  # A piano turns into a guitar, and then the body that it plays through turns into a violin's and back.
  - 9.5   /node/keys/alpha/path 0 1.5 0.333 0.5 0.889 3 1 0.5
  - 9.5   /node/wood/alpha/path 0 6 1 2.5 1 3 0 1
  - 9.75  /node/keys/note 45 92 1.5
  - 10.05 /node/keys/note 60 72 1.2
  - 10.35 /node/keys/note 64 78 0.9
  - 10.65 /node/keys/note 71 92 0.6
  - 10.95 /node/keys/note 69 82 0.3
  - 11.25 /node/keys/note 41 92 1.5
  - 11.55 /node/keys/note 60 72 1.2
  - 11.85 /node/keys/note 65 78 0.9
  - 12.15 /node/keys/note 69 92 0.6
  - 12.45 /node/keys/note 67 82 0.3
  - 12.75 /node/keys/note 48 92 1.5
  - 13.05 /node/keys/note 60 72 1.2
  - 13.35 /node/keys/note 64 78 0.9
  - 13.65 /node/keys/note 67 92 0.6
  - 13.95 /node/keys/note 72 82 0.3
  - 14.25 /node/keys/note 40 92 1.5
  - 14.55 /node/keys/note 59 72 1.2
  - 14.85 /node/keys/note 64 78 0.9
  - 15.15 /node/keys/note 68 92 0.6
  - 15.45 /node/keys/note 71 82 0.3
  - 15.75 /node/keys/note 45 92 1.5
  - 16.05 /node/keys/note 60 72 1.2
  - 16.35 /node/keys/note 64 78 0.9
  - 16.65 /node/keys/note 69 92 0.6
  - 16.95 /node/keys/note 72 82 0.3
  - 17.25 /node/keys/note 40 80 2.5
  - 17.29 /node/keys/note 52 80 2.5
  - 17.33 /node/keys/note 59 80 2.5
  - 17.37 /node/keys/note 64 80 2.5
  - 17.41 /node/keys/note 68 80 2.5
  - 17.45 /node/keys/note 76 80 2.5
