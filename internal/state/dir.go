package state

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/fairsync/fairsync/connector"
)

// A Dir is a state directory that this process has to itself.
type Dir struct {
	path string
	lock *flock.Flock
}

// Open creates the directory if need be, and locks it. The lock ends with the process.
func Open(path string) (*Dir, error) {
	// A snapshot holds everyone's group, so it is for the owner alone.
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, fmt.Errorf("the state directory: %w", err)
	}
	lock := flock.New(filepath.Join(path, "lock"))
	if locked, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("locking the state directory: %w", err)
	} else if !locked {
		return nil, fmt.Errorf("the state directory %s is in use by another process", path)
	}
	return &Dir{path, lock}, nil
}

// Close releases the directory.
func (d *Dir) Close() { _ = d.lock.Close() } // exiting releases it anyway

func (d *Dir) file() string { return filepath.Join(d.path, "snapshot") }

// Load returns the saved state, or nil if there is none.
func (d *Dir) Load() (*State, error) {
	data, err := os.ReadFile(d.file())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	s, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("cannot resume from %s: %w; restore it, or remove it to start from the earliest event", d.file(), err)
	}
	return s, nil
}

// Save replaces the saved state.
func (d *Dir) Save(s State) error {
	return d.replace(d.file(), func(w io.Writer) error { return encode(w, s) })
}

// replace leaves either the old file or the new one whole, after a crash too.
func (d *Dir) replace(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err == nil {
		err = errors.Join(write(file), file.Sync(), file.Close())
	}
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return fmt.Errorf("saving the state: %w", err)
	}
	// Windows cannot sync a directory. Without it the old state may return, which is safe.
	if dir, err := os.Open(d.path); err == nil {
		_, _ = dir.Sync(), dir.Close()
	}
	return nil
}

// goalFile is named by a hash, since a goal's name may hold any character.
func (d *Dir) goalFile(goal string) string {
	return filepath.Join(d.path, fmt.Sprintf("goal-%.8x.json", sha256.Sum256([]byte(goal))))
}

// Publish saves a goal's set. It makes Dir a connector.Sink.
func (d *Dir) Publish(_ context.Context, p connector.Publication) (int, error) {
	text, err := p.Encode()
	if err != nil {
		return 0, err
	}
	return 0, d.replace(d.goalFile(p.Goal), func(w io.Writer) error {
		_, err := w.Write(text)
		return err
	})
}

// Recall returns the set that was saved, or nil.
func (d *Dir) Recall(_ context.Context, goal string) (*connector.Publication, error) {
	text, err := os.ReadFile(d.goalFile(goal))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	p, err := connector.DecodePublication(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.goalFile(goal), err)
	}
	return p, nil
}
