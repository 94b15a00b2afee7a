// The event types \morph and \morphSet. The methods run inside the event, and read its keys as ~key.
MorphEvent {
	*initClass {
		Class.initClassTree(Event);
		// MIDI's usual law, amplitude as the square of velocity, scaled so that the default amp gives the default 64.
		Event.addEventType(\morph, { this.prPlay }, (args: #[], velocity: #{ (~amp.value / 0.1).sqrt * 64 }));
		Event.addEventType(\morphSet, { this.prSet }, (args: #[]))
	}

	*prPlay {
		var node = this.prNode, parameters = this.prParameters(node, true);
		// The way through Hz leaves a rounding error, and a note is ended by its exact pitch.
		var pitches = ~detunedFreq.value.cpsmidi.round(1e-4);
		var ownPairs = this.prOwnPairs;
		var notes = ([pitches, ~velocity.value, ~sustain.value, ~lag, ~timingOffset] ++ ownPairs).flop;

		node.server.prPlayed(node.name);
		if(~strum < 0) { notes = notes.reverse };
		notes.do { |note, i|
			var pitch, velocity, beats, lag, offset, own, delay = i * ~strum.abs, msgs = if(i == 0) { parameters } { [] };
			#pitch, velocity, beats, lag, offset ... own = note;
			// Without an id, a note would replace one of the same pitch that has other values.
			if(own.notEmpty) { own = own ++ [\id, MorphVoice.prNextID] };
			if(~strumEndsTogether) { beats = beats - delay };
			if(velocity > 0 and: { beats > 0 }) {
				msgs = msgs ++ [[node.address(\note), pitch, velocity, if(beats < inf) { this.prSeconds(beats) }, own]]
			};
			this.prSchedule(node, msgs, lag, offset + delay)
		}
	}

	*prSet {
		var node = this.prNode;
		this.prSchedule(node, this.prParameters(node, false), ~lag, ~timingOffset)
	}

	*prNode {
		if(~node.isNil) { Error("morphd: the event has no \\node; give it a MorphNode or a node's name").throw };
		^if(~node.isKindOf(MorphNode)) { ~node } { MorphNode.basicNew(~node, ~morphd) }
	}

	*prParameters { |node, hasNote|
		var keys = currentEnvironment.keys.select { |key| this.prIsAlpha(key) or: { #[gain, bend].includes(key) } };
		^keys.addAll(~args.asArray).asArray.select { |key| key.envirGet.notNil }.collect { |key|
			// A hammer is shaped as its note starts, so alpha cannot take the server's usual 20 ms to arrive.
			var beats = ~glide.value ?? { if(hasNote and: { this.prIsAlpha(key) }) { 0 } };
			[node.address(key), key.envirGet.value, beats !? { [this.prSeconds(beats), ~curve] }]
		}
	}

	// The keys \note_KEY, as KEY and value. A pattern may have other keys that start so, and those stay its own.
	*prOwnPairs {
		var prefix = "note_", pairs = [];
		currentEnvironment.keys.select { |key| key.asString.beginsWith(prefix) }.asArray.sort.do { |key|
			var own = key.asString.drop(prefix.size).asSymbol, value;
			if(this.prIsAlpha(own) or: { #[pan, bend, gain, pressure, formant, tilt].includes(own) }) {
				value = key.envirGet.value;
				if(value.notNil) { pairs = pairs ++ [own, value] }
			}
		};
		^pairs
	}

	*prIsAlpha { |key| ^key == \alpha or: { key.asString.beginsWith("alpha_offset_") } }
	*prSeconds { |beats| ^beats / (thisThread.clock.tryPerform(\tempo) ? 1) }

	*prSchedule { |node, msgs, lag, offset|
		if(msgs.notEmpty) { offset.schedBundleArrayOnClock(thisThread.clock, msgs, lag, node.server, ~latency) }
	}
}
