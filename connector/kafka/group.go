package kafka

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/fairsync/fairsync/connector"
)

const (
	// sessionTimeout is the least that brokers allow by default.
	sessionTimeout = 6 * time.Second
	heartbeatEvery = 500 * time.Millisecond
	roleProtocol   = "fairsync-roles-1"
)

// ErrNotReady is returned while a cluster is still setting up its consumer groups.
var ErrNotReady = errors.New("the group has no coordinator yet")

// Commit shows a position to Kafka's own tools, as the offsets of a consumer group. Nothing resumes from them.
func (c *Client) Commit(ctx context.Context, group string, position connector.Position) error {
	request := &kafka.OffsetCommitRequest{GroupID: group, GenerationID: -1, Topics: map[string][]kafka.OffsetCommit{}}
	for key, offset := range position {
		topic, rest, _ := strings.Cut(key, "/")
		if number, err := strconv.Atoi(rest); err == nil {
			request.Topics[topic] = append(request.Topics[topic], kafka.OffsetCommit{Partition: number, Offset: offset})
		}
	}
	response, err := c.client.OffsetCommit(ctx, request)
	if err == nil {
		for _, partitions := range response.Topics {
			for _, p := range partitions {
				err = cmp.Or(err, p.Error)
			}
		}
	}
	if errors.Is(err, kafka.GroupCoordinatorNotAvailable) || errors.Is(err, kafka.NotCoordinatorForGroup) || errors.Is(err, kafka.GroupLoadInProgress) {
		return ErrNotReady
	} else if err != nil {
		return fmt.Errorf("committing the offsets of group %q: %w", group, cause(err))
	}
	return nil
}

// An offer is what a member tells the group's leader.
type offer struct{ Can, Has []string }

type member struct {
	*Client
	group    string
	roles    []string
	work     func(ctx context.Context, role string, confirm func(context.Context) error)
	standing atomic.Pointer[standing]
	held     map[string]func() // each ends its role's work
	working  sync.WaitGroup
}

type standing struct {
	id         string
	generation int
	roles      []string
}

// Share divides roles among the members of a consumer group, until the context ends. It
// calls work for each role that falls to this member, with a context that ends when the
// role is lost. That may be noticed late, so confirm asks the broker whether it is still held.
func (c *Client) Share(ctx context.Context, group string, roles []string, work func(ctx context.Context, role string, confirm func(context.Context) error)) {
	m := &member{Client: c, group: group, roles: roles, work: work, held: map[string]func(){}}
	m.standing.Store(&standing{})
	heard, warned := time.Now(), time.Time{}
	for joined := false; ctx.Err() == nil; {
		var err error
		if joined {
			err = m.heartbeat(ctx, m.standing.Load())
		} else {
			err = m.join(ctx)
		}
		switch {
		case err == nil:
			joined, heard = true, time.Now()
		case errors.Is(err, kafka.RebalanceInProgress) || errors.Is(err, kafka.MemberIDRequired):
			joined = false
			continue
		case errors.Is(err, kafka.UnknownMemberId) || errors.Is(err, kafka.IllegalGeneration):
			joined = false
			m.hold(ctx, &standing{})
			continue
		case time.Since(heard) > sessionTimeout && ctx.Err() == nil:
			joined = false
			if m.hold(ctx, &standing{id: m.standing.Load().id}); time.Since(warned) > 10*time.Second {
				c.log.Warn("cannot reach the cluster's group, so this instance has no role", "group", group, "error", cause(err))
				warned = time.Now()
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(heartbeatEvery):
		}
	}
	m.working.Wait()
	leaving, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	// If this fails, the others take over when the session ends.
	_, _ = c.client.LeaveGroup(leaving, &kafka.LeaveGroupRequest{GroupID: group, Members: []kafka.LeaveGroupRequestMember{{ID: m.standing.Load().id}}})
}

func (m *member) heartbeat(ctx context.Context, s *standing) error {
	ctx, cancel := context.WithTimeout(ctx, sessionTimeout/3)
	defer cancel()
	response, err := m.client.Heartbeat(ctx, &kafka.HeartbeatRequest{GroupID: m.group, GenerationID: int32(s.generation), MemberID: s.id})
	if err != nil {
		return err
	}
	// kafka-go v0.4.51 reads this answer's two fields in the wrong order, so the error ends up in the throttle.
	if code := int16(response.Throttle / time.Millisecond); code != 0 {
		return kafka.Error(code)
	}
	return nil
}

func (m *member) join(ctx context.Context) error {
	now := m.standing.Load()
	own, _ := json.Marshal(offer{m.roles, now.roles}) // strings always can be
	joined, err := m.client.JoinGroup(ctx, &kafka.JoinGroupRequest{
		GroupID: m.group, MemberID: now.id, SessionTimeout: sessionTimeout, RebalanceTimeout: sessionTimeout, ProtocolType: "consumer",
		Protocols: []kafka.GroupProtocol{{Name: roleProtocol, Metadata: kafka.GroupProtocolSubscription{UserData: own}}},
	})
	if err != nil {
		return err
	}
	if joined.MemberID != "" {
		m.standing.Store(&standing{joined.MemberID, now.generation, now.roles})
	}
	if joined.Error != nil {
		return joined.Error
	}
	request := &kafka.SyncGroupRequest{GroupID: m.group, GenerationID: joined.GenerationID, MemberID: joined.MemberID, ProtocolType: "consumer", ProtocolName: roleProtocol}
	offers := map[string]offer{}
	for _, other := range joined.Members { // only the leader is told of them
		var o offer
		_ = json.Unmarshal(other.Metadata.UserData, &o) // one that offers nothing gets nothing
		offers[other.ID] = o
	}
	for id, roles := range assign(offers) {
		text, _ := json.Marshal(roles)
		request.Assignments = append(request.Assignments, kafka.SyncGroupRequestAssignment{MemberID: id, Assignment: kafka.GroupProtocolAssignment{UserData: text}})
	}
	synced, err := m.client.SyncGroup(ctx, request)
	if err != nil {
		return err
	} else if synced.Error != nil {
		return synced.Error
	}
	next := &standing{id: joined.MemberID, generation: joined.GenerationID}
	if err := json.Unmarshal(synced.Assignment.UserData, &next.roles); err != nil {
		return err
	}
	m.hold(ctx, next)
	return nil
}

// assign leaves each member the roles that it has, up to its share. The rest go to whoever has fewest.
func assign(offers map[string]offer) map[string][]string {
	ids, given, free := slices.Sorted(maps.Keys(offers)), map[string][]string{}, map[string]bool{}
	for _, id := range ids {
		given[id] = []string{}
		for _, role := range offers[id].Can {
			free[role] = true
		}
	}
	for _, id := range ids {
		for _, role := range offers[id].Has {
			if free[role] && len(given[id])*len(ids) < len(free) {
				given[id], free[role] = append(given[id], role), false
			}
		}
	}
	for _, role := range slices.Sorted(maps.Keys(free)) {
		if free[role] {
			able := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !slices.Contains(offers[id].Can, role) })
			id := slices.MinFunc(able, func(a, b string) int { return len(given[a]) - len(given[b]) })
			given[id] = append(given[id], role)
		}
	}
	return given
}

func (m *member) hold(ctx context.Context, s *standing) {
	m.standing.Store(s)
	for role, end := range m.held {
		if !slices.Contains(s.roles, role) {
			m.log.Info("gave up a role", "role", role)
			end()
			delete(m.held, role)
		}
	}
	for _, role := range s.roles {
		if m.held[role] != nil {
			continue
		}
		m.log.Info("took a role", "role", role)
		held, end := context.WithCancel(ctx)
		m.held[role] = end
		m.working.Go(func() {
			m.work(held, role, func(ctx context.Context) error {
				if now := m.standing.Load(); slices.Contains(now.roles, role) {
					return cause(m.heartbeat(ctx, now))
				}
				return errors.New("the role has gone to another instance")
			})
		})
	}
}
