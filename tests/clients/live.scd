// Runs against a real morphd, in a folder that holds "my tap.wav".
{
	var server = Morphd.default, keys, wood, refusal, seen, status, start, player, pad, voices;
	var get = { |address|
		var answer;
		server.get(address, { |value| answer = value });
		~await.(address, { answer.notNil });
		answer
	};

	~check.(Morphd(server.addr.copy) === server, true);

	server.load(\body, \mine, File.getcwd +/+ "my tap.wav", \order, 20);
	wood = MorphNode(\wood, \body, [\mine, \violin]).connect('out:1', -6).input;
	keys = MorphNode(\keys, \string).connect(wood).connect.disconnect;
	server.sync;
	~check.(get.("/node/wood/models"), [\mine, \violin]);

	wood.watch(\alpha, { |value| seen = value });
	wood.path(\alpha, [1, 0.75], 0.05);
	~await.("the path's end", { seen == 0.75 });
	wood.follow(\alpha, \level, \source, 'in:1', \low, 0.25, \release, 0.01);  // The input is silent.
	~await.("the follower", { seen == 0.25 });
	wood.lfo(\alpha, 5, 0.5, 2, \square);
	~await.("the LFO", { seen == 2 });
	wood.hold(\alpha).glide(\alpha, -1, 0.01, \smooth);
	~await.("the glide", { seen == -1 });
	wood.unwatch(\alpha).set(\domain, \lar, \mix, 0.5).positions_([0, 0.5]).weights_([1, 3]);
	~check.(get.("/node/wood/domain"), \lar);
	~check.(get.("/node/wood/weights"), [0.25, 0.75]);

	keys.note([33, 40], 100);
	server.sync;
	server.status { |answer| status = answer };
	~await.("the status", { status.notNil });
	~check.(status[\voices], 2);
	keys.release;

	// A bundle waits for its time, and sync for the bundle. The server works up to a period and a little ahead.
	server.latency = 0.5;
	start = thisThread.seconds;
	server.bind { wood.glide(\size, 2, 0) };
	server.sync;
	~check.(Main.elapsedTime - start > 0.4, true);
	~check.(get.("/node/wood/size"), 2);
	server.latency = 0.05;

	server.panic;
	~await.("silence", { get.("/server/voices") == 0 });
	player = Pbind(\type, \morph, \node, keys, \midinote, Pseq([28, 31, 35]), \dur, 0.05, \sustain, inf,
		\alpha, Pseries(0, 0.25)).play;
	~await.("the pattern's notes", { get.("/server/voices") == 3 });
	~check.(get.("/node/keys/alpha"), 0.5);

	// Notes of one pitch with values of their own sound side by side, end alone, and leave the node's values alone.
	server.panic;
	~await.("silence", { get.("/server/voices") == 0 });
	pad = MorphNode(\pad, \tone).set(\channels, 2).follow(\tilt, \velocity);
	voices = [pad.voice(57, 90, \alpha, 0, \pan, -1), pad.voice(57, 90, \alpha, 1, \pan, 1)];
	~await.("two voices", { get.("/server/voices") == 2 });
	voices[0].set(\gain, -6, \pressure, 1).glide(\alpha, 1, 0.1, \smooth).stop;
	~await.("one voice", { get.("/server/voices") == 1 });
	voices[1].release;
	~await.("no voice", { get.("/server/voices") == 0 });
	(type: \morph, node: pad, sustain: inf, note_alpha: [0.5, 1], note_pan: 1, note_bend: 1, note_gain: -6,
		note_pressure: 1, note_alpha_offset_noise: 1, note_formant: 2, note_tilt: -3).play;
	~await.("the event's notes", { get.("/server/voices") == 2 });
	~check.([get.("/node/pad/alpha"), get.("/node/pad/pan")], [0, 0]);
	pad.free;

	server.onError = { |address, code| refusal = [address, code] };
	wood.set(\alfa, 1);
	~await.("the error", { refusal.notNil });
	~check.(refusal, ['/node/wood/alfa', \unknown_address]);

	// The manual's first example, as it stands there.
	keys.glide(\alpha, -1, 0);
	server.sync;
	File.readAllString(Morphd.filenameSymbol.asString.dirname +/+ "../../../../docs/supercollider.md")
		.findRegexp("```supercollider\n(\\(\n[^`]*)```")[1][1].replace("\\out", "'out:1', -6").interpret;
	~await.("the example's sweep", { get.("/node/keys/alpha") > 0 });
}.value;
