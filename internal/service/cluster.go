package service

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/retry"
)

const mirrorRole = "mirror"

// workInCluster does the roles that fall to this instance, and reads the other goals' sets from the database.
func (s *Service) workInCluster(parent context.Context) error {
	ctx, fail := context.WithCancelCause(parent)
	defer fail(nil)
	roles := slices.Sorted(maps.Keys(s.Singular))
	if s.Mirror != nil {
		roles = append(roles, mirrorRole)
	}
	byRole, owning := map[string]*goals.Goal{}, map[*goals.Goal]*sync.Mutex{}
	for _, goal := range s.Publisher.Goals {
		roles, byRole["goal "+goal.Name], owning[goal] = append(roles, "goal "+goal.Name), goal, new(sync.Mutex)
	}
	var reading sync.WaitGroup
	reading.Go(func() {
		_ = s.regularly(ctx, "read what the cluster shares", func() error { // reading is no mistake
			failures := []error{s.ShareBars(ctx)}
			for goal, lock := range owning {
				if lock.TryLock() {
					failures = append(failures, s.Publisher.Recall(ctx, goal))
					lock.Unlock()
				}
			}
			return errors.Join(failures...)
		})
	})
	s.Share(ctx, roles, func(held context.Context, role string, confirm func(context.Context) error) {
		var err error
		if goal := byRole[role]; goal != nil {
			owning[goal].Lock()
			defer owning[goal].Unlock()
			err = s.own(held, goal, confirm)
		} else if chore := s.Singular[role]; chore != nil {
			chore(held)
		} else {
			err = s.Mirror.Run(held, true, confirm)
		}
		if held.Err() == nil {
			fail(err)
		}
	})
	if reading.Wait(); parent.Err() != nil {
		return nil
	}
	return context.Cause(ctx)
}

// own publishes a goal while the role is held. A stalled instance's late claim can fence out the
// rightful owner, which then simply claims again: the other cannot confirm, and so never writes.
func (s *Service) own(ctx context.Context, goal *goals.Goal, confirm func(context.Context) error) error {
	for {
		var epoch int64
		err := retry.Policy{Log: s.Log}.Do(ctx, "take over goal "+goal.Name, func() (err error) {
			if epoch, err = s.DB.Claim(ctx, goal.Name); err != nil {
				return err
			}
			if err := confirm(ctx); err != nil {
				return err
			}
			end, err := s.Stream.End(ctx) // the last owner cannot have been further
			if err != nil {
				return err
			}
			return errors.Join(s.Engine.Await(ctx, end), s.Publisher.Recall(ctx, goal))
		})
		if err == nil {
			err = s.regularly(ctx, "publish", func() error { return s.Publisher.Publish(ctx, goal, s.Engine.View, epoch) })
		}
		if !errors.Is(err, connector.ErrFenced) {
			return err
		}
	}
}
