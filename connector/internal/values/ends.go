package values

import (
	"strings"
	"unicode"
)

// EndNames are the usual names of an edge's two columns, as Fold gives them, likeliest first.
var EndNames = [][2]string{
	{"source", "target"}, {"sourceid", "targetid"}, {"sourcenode", "targetnode"}, {"source", "destination"}, {"source", "dest"},
	{"from", "to"}, {"fromid", "toid"}, {"fromnode", "tonode"}, {"fromnodeid", "tonodeid"}, {"fromuser", "touser"}, {"fromuserid", "touserid"},
	{"src", "dst"}, {"src", "dest"}, {"src", "tgt"}, {"src", "trg"}, {"srcid", "dstid"}, {"startid", "endid"}, {"startnode", "endnode"},
	{"follower", "followee"}, {"follower", "followed"}, {"follower", "following"},
	{"followerid", "followeeid"}, {"followerid", "followedid"}, {"followerid", "followingid"},
	{"userid", "friendid"}, {"user", "friend"}, {"sender", "receiver"}, {"sender", "recipient"}, {"senderid", "receiverid"}, {"senderid", "recipientid"},
	{"id1", "id2"}, {"node1", "node2"}, {"user1", "user2"}, {"userid1", "userid2"}, {"numericid1", "numericid2"}, {"vertex1", "vertex2"},
	{"nodea", "nodeb"}, {"usera", "userb"},
}

// Fold drops the case and the punctuation of a column's name.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}
