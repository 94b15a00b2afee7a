// One held note of a MorphNode, with values of its own. The server passes over whatever is sent once it has ended.
MorphVoice {
	var <node, <id;

	*new { |node, midinote = 60, velocity = 64 ... pairs|
		var id = this.prNextID;
		node.server.prPlayed(node.name);
		node.prSend(\note, midinote, velocity, \id, id, pairs);
		^super.newCopyArgs(node, id)
	}

	// With the port in it, two sclangs on one machine do not take each other's notes.
	*prNextID { ^"sc-%-%".format(NetAddr.langPort, UniqueID.next) }
	prTail { |key| ^"voice/%/%".format(id, key) }

	set { |... pairs| node.set(*pairs.collect { |item, i| if(i.even) { this.prTail(item) } { item } }) }
	glide { |key, value, seconds = 1, curve| node.glide(this.prTail(key), value, seconds, curve) }

	// The id picks the note, so any pitch will do.
	release { node.prSend(\note, 0, 0, \id, id) }
	stop { node.prSend(this.prTail(\stop)) }

	printOn { |stream| stream << "MorphVoice(" <<< node.name << ", " <<< id << ")" }
}
