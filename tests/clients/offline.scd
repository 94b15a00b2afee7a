// Runs in the checkout, with nothing on the default server's port.
{
	var folder = File.getcwd +/+ "clients/supercollider/morphd", quark, code, failure;
	var clock = TempoClock(2), sent = List.new, server, node, bundles, voice;

	// What the events send, as [latency, message, ...] with the addresses cut to their last part.
	var bundlesOf = { |count ... events|
		sent.clear;
		clock.sched(0, { events.do { |event| (type: \morph, node: node).putAll(event).play }; nil });
		~await.("the bundles", { sent.size >= count });
		sent.asArray
	};

	quark = Quarks.install(folder);
	~check.([quark.name, quark.version, quark.isInstalled], ["morphd", "0.1.0", true]);

	code = { |node| if(node.id == 'CODEBLOCK') { [node.text] } { node.children.asArray.collect(code).flatten } };
	~check.((folder +/+ "HelpSource/*/*.schelp").pathMatch.size, 5);
	(folder +/+ "HelpSource/*/*.schelp").pathMatch.do { |path|
		var tree = SCDoc.parseFileFull(path), entry;
		~check.([path, tree.notNil], [path, true]);
		entry = SCDoc.parseFileMetaData(folder +/+ "HelpSource", path.split.keep(-2).join("/"));
		entry.indexUndocumentedMethods;
		~check.([path] ++ entry.undoccmethods ++ entry.undocimethods, [path]);
		~check.(code.(tree).notEmpty, true);
		code.(tree).do { |text| ~check.([text, (text ++ "\n").replace("\n)\n", "\n);\n").compile.notNil], [text, true]) }
	};

	Morphd.default.timeout = 0.05;
	try { Morphd.default.sync } { |error| failure = error.errorString };
	~check.(failure.contains("is the server running?"), true);

	server = Morphd.default;
	server.instVarPut(\addr, (sendBundle: { |self, time ... msgs|
		sent.add([time] ++ msgs.collect { |msg|
			[msg[0].basename.asSymbol] ++ msg.drop(1).collect { |x| if(x.isNumber) { x.round(0.001).asFloat } { x } }
		}.sort { |a, b| a[0] <= b[0] })
	}));
	node = MorphNode.basicNew(\keys);

	// At two beats a second, the default 0.8 beats are 0.4 s.
	~check.(bundlesOf.(1, ()), [[0.2, [\note, 60.0, 64.0, 0.4]]]);
	~check.(bundlesOf.(1, (degree: 2, octave: 4, amp: 0.025, sustain: inf, latency: 0.1, node: \keys)),
		[[0.1, [\note, 52.0, 32.0]]]);
	~check.(bundlesOf.(1, (freq: 440, velocity: 100, alpha: 0.5, gain: -6, pan: 1)),
		[[0.2, [\alpha, 0.5, 0.0], [\gain, -6.0], [\note, 69.0, 100.0, 0.4]]]);
	~check.(bundlesOf.(2, (midinote: [60, 64.5], velocity: [10, 20], strum: -0.01)),
		[[0.2, [\note, 64.5, 20.0, 0.4]], [0.2, [\note, 60.0, 10.0, 0.4]]]);
	~check.(bundlesOf.(1, (degree: Rest()), (amp: 0), (type: \morphSet, args: [\size], size: 2, glide: 3, curve: \smooth)),
		[[0.2, [\size, 2.0, 1.5, \smooth]]]);

	// Only the keys \note_KEY are a note's own, and each note of a chord has its own id.
	~check.(bundlesOf.(1, (pan: 1, attack: 1, release: 1, width: 1, spread: 1, tilt: 1, id: 1, note_count: 1)),
		[[0.2, [\note, 60.0, 64.0, 0.4]]]);
	bundles = bundlesOf.(2, (alpha: 0.5, note_alpha: [0, 1], note_pan: { -1 }, note_alpha_offset_plate: 2));
	~check.(bundles[0][1], [\alpha, 0.5, 0.0]);
	~check.(bundles.collect { |bundle| bundle.last.drop(-1) }, [0.0, 1.0].collect { |alpha|
		[\note, 60.0, 64.0, 0.4, \alpha, alpha, \alpha_offset_plate, 2.0, \pan, -1.0, \id]
	});
	~check.(bundles[0].last.last != bundles[1].last.last, true);

	sent.clear;
	server.bind { voice = node.voice(57, 90, \pan, -1) };
	server.bind { voice.set(\alpha, 1, \gain, -6).glide(\pan, 1, 4, \smooth).stop };
	server.bind { voice.release };
	~check.(sent.asArray, [[0.2, [\note, 57.0, 90.0, \id, voice.id, \pan, -1.0]],
		[0.2, [\alpha, 1.0], [\gain, -6.0], [\pan, 1.0, 4.0, \smooth], [\stop]],
		[0.2, [\note, 0.0, 0.0, \id, voice.id]]]);

	sent.clear;
	server.bind { node.set(\alpha, 1).path(\gain, [0, -6], [1, 2], true) };
	~check.(sent.asArray, [[0.2, [\alpha, 1.0], [\path, 0.0, 1.0, -6.0, 2.0, \loop]]]);

	sent.clear;
	CmdPeriod.clearClocks = false;  // It would end this routine.
	CmdPeriod.run;
	~check.(sent.asArray, [[0.2, [\stop]]]);
}.value;
