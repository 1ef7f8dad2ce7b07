package app

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/kafka"
)

// A deadLetter has a record's key and value as text, or in base64 if they are not UTF-8.
type deadLetter struct {
	Position    string    `json:"position"`
	Reason      string    `json:"reason"`
	Time        time.Time `json:"time"`
	Key         string    `json:"key,omitempty"`
	Value       string    `json:"value,omitempty"`
	KeyBase64   []byte    `json:"key_base64,omitempty"`
	ValueBase64 []byte    `json:"value_base64,omitempty"`
}

func letters(rejected []connector.Rejection) (records []kafka.Record) {
	for _, r := range rejected {
		l := deadLetter{Position: r.Where, Reason: r.Reason.Error(), Time: time.Now().UTC(), KeyBase64: r.Key, ValueBase64: r.Value}
		if utf8.Valid(r.Key) && utf8.Valid(r.Value) {
			l.Key, l.Value, l.KeyBase64, l.ValueBase64 = string(r.Key), string(r.Value), nil, nil
		}
		text, _ := json.Marshal(l) // text always can be
		records = append(records, kafka.Record{Key: []byte(r.Where), Value: text})
	}
	return records
}

// appendLines makes a file that is for its owner alone, since a record may hold someone's group.
// It is opened each time, so that it can be rotated.
func appendLines(path string, records []kafka.Record) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	var lines []byte
	for _, r := range records {
		lines = append(append(lines, r.Value...), '\n')
	}
	if _, err = file.Write(lines); err == nil {
		if info, _ := file.Stat(); info != nil && info.Mode().IsRegular() {
			err = file.Sync()
		}
	}
	return errors.Join(err, file.Close())
}

func (r *running) checkDeadLetters() error {
	if r.DeadLetterFile == "" {
		return nil
	}
	if err := r.checkOutput("--dead-letter-file", r.DeadLetterFile); err != nil {
		return err
	}
	if err := appendLines(r.DeadLetterFile, nil); err != nil {
		return fmt.Errorf("the dead-letter file: %w", err)
	}
	return nil
}

// deadLetters returns what stores them, if anything. While it cannot, the stream waits.
func (r *running) deadLetters(ctx context.Context) (func(context.Context, []connector.Rejection) error, error) {
	if r.DeadLetterTopic+r.DeadLetterFile == "" {
		return nil, nil
	}
	if r.DeadLetterTopic != "" {
		if err := r.broker.CreateTopic(ctx, r.DeadLetterTopic, r.Partitions); err != nil {
			return nil, err
		}
	}
	var writing sync.Mutex
	return func(ctx context.Context, rejected []connector.Rejection) error {
		writing.Lock()
		defer writing.Unlock()
		records := letters(rejected)
		return r.retry.Do(ctx, "store rejected events", func() (err error) {
			if r.DeadLetterTopic != "" {
				err = r.broker.Send(ctx, r.DeadLetterTopic, records)
			}
			if r.DeadLetterFile != "" && err == nil {
				err = appendLines(r.DeadLetterFile, records)
			}
			return err
		})
	}, nil
}
