// A mirror's node is its lock, so there must be only one.
CREATE CONSTRAINT fairsync_mirror_name IF NOT EXISTS FOR (mirror:FairsyncMirror) REQUIRE mirror.name IS UNIQUE;

CREATE INDEX fairsync_journal_page IF NOT EXISTS FOR (page:FairsyncJournal) ON (page.mirror, page.number);

CREATE CONSTRAINT fairsync_dismissal_pair IF NOT EXISTS FOR (d:FairsyncDismissal) REQUIRE (d.label, d.source, d.target) IS UNIQUE;

// Finds a goal's latest runs, and those to prune, in order.
CREATE INDEX fairsync_run_time IF NOT EXISTS FOR (run:FairsyncRun) ON (run.goal, run.at);
