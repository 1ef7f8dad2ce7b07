package algos

// Action is the kind of edit that is recommended.
type Action string

// The actions.
const (
	Add    Action = "add"    // link Source to Target
	Rewire Action = "rewire" // the same, in place of Source's link to Replaces
	Seed   Action = "seed"   // tell Source first
)

// A Recommendation is one edit. None undoes or replaces an earlier one of its set.
type Recommendation struct {
	Rank     int    `json:"rank"` // from 1
	Action   Action `json:"action"`
	Source   string `json:"source"`
	Target   string `json:"target,omitempty"`
	Replaces string `json:"replaces,omitempty"`
	// Weight is what the new edge is taken to weigh, in a weighted graph.
	Weight float64 `json:"weight,omitempty"`
	// Gain is the improvement once all earlier edits are made. It is positive.
	Gain float64 `json:"gain"`
}

// Result is a goal's set of recommendations and their joint effect.
type Result struct {
	Goal   string `json:"goal"`
	Method string `json:"method"` // empty if a run could not work the goal out; Stopped then says why
	// Group is who the edits help, and Target the figure aimed for, if the goal has them.
	Group  string  `json:"group,omitempty"`
	Target float64 `json:"target,omitempty"`
	// Before and After are the objective without and with the edits, each within Error.
	Before float64 `json:"before"`
	After  float64 `json:"after"`
	Error  float64 `json:"error"`
	// Stopped says why there are fewer recommendations than the budget.
	Stopped         string           `json:"stopped,omitempty"`
	Recommendations []Recommendation `json:"recommendations"`
	// Influence is set if the recommendations are seeds.
	Influence *Influence `json:"influence,omitempty"`
}

// Influence is what seeds reach. Errors are 95% half-widths.
type Influence struct {
	// Spread is the expected number of nodes, with the seeds themselves.
	Spread      float64          `json:"spread"`
	SpreadError float64          `json:"spread_error"`
	Groups      map[string]Reach `json:"groups"`
	// Price and Effect of fairness are against seeds chosen for spread alone. If one is nil, Reason says why.
	Price  *float64 `json:"price"`
	Effect *float64 `json:"effect"`
	Reason string   `json:"reason,omitempty"`
	// Certified is the part of the best possible value that the method is shown to have reached, or 0.
	Certified float64 `json:"certified"`
	// Sets is the size of the sample that chose the seeds.
	Sets int `json:"sets"`
}

// Reach is the expected part of one group that is reached.
type Reach struct {
	Reach float64 `json:"reach"`
	Error float64 `json:"error"`
}
