// A goal's node is its lock, so there must be only one.
CREATE CONSTRAINT fairsync_goal_name IF NOT EXISTS FOR (goal:FairsyncGoal) REQUIRE goal.name IS UNIQUE;

// A write that is tried again must find its run.
CREATE CONSTRAINT fairsync_run_id IF NOT EXISTS FOR (run:FairsyncRun) REQUIRE run.id IS UNIQUE;

CREATE INDEX fairsync_run_goal IF NOT EXISTS FOR (run:FairsyncRun) ON (run.goal);

// Finds a goal's set without visiting every person.
CREATE INDEX fairsync_recommended_goal IF NOT EXISTS FOR ()-[r:RECOMMENDED]-() ON (r.goal);
