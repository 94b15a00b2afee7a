// One node of a morphd graph. It holds only a name, so it stays right whatever other clients do to the node.
MorphNode {
	var <name, <server;

	*new { |name, type = \string, models, server|
		var node = this.basicNew(name, server);
		node.server.sendMsg('/graph/add', node.name, type, models);
		^node
	}

	*basicNew { |name, server|
		if(name.isNil) { Error("morphd: a node needs a name").throw };
		^super.newCopyArgs(name.asSymbol, server ?? { Morphd.default })
	}

	address { |tail| ^"/node/%/%".format(name, tail) }
	prSend { |tail ... args| server.sendMsg(this.address(tail), args) }

	// Graph

	connect { |to = \out, db| server.connect(this, to, db) }
	disconnect { |to = \out| server.disconnect(this, to) }
	input { |from = 'in:1', db| server.connect(from, this, db) }

	free {
		server.prRemoved(name);
		server.sendMsg('/graph/remove', name)
	}

	// The chain

	models_ { |models| this.prSend(\models, models) }
	positions_ { |alphas| this.prSend(\positions, alphas) }
	weights_ { |weights| this.prSend(\weights, weights) }

	// Notes

	note { |midinote = 60, velocity = 64, seconds|
		server.prPlayed(name);
		[midinote, velocity, seconds].flop.do { |args| this.prSend(\note, args) }
	}

	voice { |midinote = 60, velocity = 64 ... pairs| ^MorphVoice(this, midinote, velocity, *pairs) }
	release { |midinote| if(midinote.isNil) { this.prSend(\stop) } { this.note(midinote, 0) } }

	play {
		server.prPlayed(name);
		this.prSend(\play)
	}

	// Parameters

	set { |... pairs| server.makeBundle(nil, { pairs.pairsDo { |param, value| this.prSend(param, value) } }) }
	glide { |param, value, seconds = 1, curve| this.prSend(param, value, seconds, curve) }

	path { |param, values, times = 1, loop = false|
		var points = values.asArray.collect { |value, i| [value, times.asArray.wrapAt(i)] };
		this.prSend(param ++ "/path", points, if(loop) { \loop })
	}

	lfo { |param, freq = 1, low = 0, high = 1, shape| this.prSend(param ++ "/lfo", freq, low, high, shape) }
	follow { |param, feature = \level ... options| this.prSend(param ++ "/follow", feature, options) }
	hold { |param| this.prSend(param ++ "/stop") }

	get { |param, action| server.get(this.address(param), action) }
	watch { |param, action, rate = 20| server.watch(this.address(param), action, rate) }
	unwatch { |param| server.unwatch(this.address(param)) }

	printOn { |stream| stream << "MorphNode(" <<< name << ")" }
}
