openapi: 3.0.3
info:
  title: fairsync
  version: "1"
  description: The figures and recommendations of a running instance. Later releases may add fields.
security: [{}, {token: []}]
paths:
  /:
    get:
      summary: The dashboard
      responses:
        "200": {description: A page, content: {text/html: {}}}
  /healthz:
    get:
      summary: Whether the process is alive
      responses:
        "200": &status
          description: It is
          content: {application/json: {schema: {type: object, required: [status], properties: {status: {type: string}}}}}
  /readyz:
    get:
      summary: Whether the graph is loaded and the backlog applied
      responses:
        "200": *status
        default: &refusal {$ref: "#/components/responses/Refusal"}
  /metrics:
    get:
      summary: Prometheus metrics
      responses:
        "200": {description: The text format, content: {text/plain: {}}}
        default: *refusal
  /openapi.json:
    get:
      summary: This description
      responses:
        "200": {description: OpenAPI 3, content: {application/json: {schema: {type: object}}}}
        default: *refusal
  /v1/report:
    get:
      summary: The graph, each metric, the stream and the goals
      responses:
        "200": {description: The report, content: {application/json: {schema: {$ref: "#/components/schemas/Report"}}}}
        default: *refusal
  /v1/history:
    get:
      summary: The main figures since the process started, oldest first
      responses:
        "200":
          description: At most 720 moments
          content:
            application/json:
              schema:
                type: object
                required: [moments]
                properties:
                  moments:
                    type: array
                    items:
                      type: object
                      required: [time, figures]
                      properties:
                        time: {type: string, format: date-time}
                        figures: {type: array, items: {$ref: "#/components/schemas/Figure"}}
        default: *refusal
  /v1/recommendations:
    get:
      summary: A published goal's current set
      parameters:
        - &goal {name: goal, in: query, description: A goal's name or kind; the first that suits if left out, schema: {type: string}}
      responses:
        "200": {description: The set, content: {application/json: {schema: {$ref: "#/components/schemas/Standing"}}}}
        default: *refusal
  /v1/neighbourhood:
    get:
      summary: Some nodes, a few neighbours of each, and the edges among them
      parameters:
        - {name: id, in: query, required: true, schema: {type: array, minItems: 1, maxItems: 3, items: {type: string}}}
      responses:
        "200":
          description: A small graph
          content:
            application/json:
              schema:
                type: object
                required: [nodes, edges]
                properties:
                  nodes: &ids {type: array, items: {type: string}}
                  edges: {type: array, items: *ids}
        default: *refusal
  /v1/nodes/{id}:
    get:
      summary: One node's scores
      parameters:
        - &id {name: id, in: path, required: true, description: Percent-encoded, schema: {type: string}}
      responses:
        "200":
          description: The columns of --node-scores
          content:
            application/json:
              schema:
                type: object
                required: [id, scores, age, position]
                properties:
                  id: {type: string}
                  scores: {type: object, additionalProperties: {type: number, nullable: true}}
                  age: &age {type: number, description: Seconds since this was current; 0 if it still is}
                  position: &position {type: object, additionalProperties: {type: integer}}
        default: *refusal
  /v1/nodes/{id}/recommendations:
    get:
      summary: Plausible links for one person, by a blend of relevance and gain
      parameters:
        - *id
        - *goal
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 100, default: 10}}
        - {name: fairness, in: query, schema: &fairness {type: number, minimum: 0, maximum: 1, default: 0.5}}
      responses:
        "200":
          description: Best first
          content:
            application/json:
              schema:
                type: object
                required: [goal, recommendations]
                properties:
                  goal: {type: string}
                  recommendations:
                    type: array
                    items:
                      allOf:
                        - $ref: "#/components/schemas/Recommendation"
                        - type: object
                          required: [score, relevance, reason]
                          properties: {score: {type: number}, relevance: {type: number}, reason: {type: string}}
        default: *refusal
  /v1/rerank:
    post:
      summary: Reorder another recommender's candidates
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [source]
              properties:
                goal: {type: string}
                source: &given {oneOf: [{type: string}, {type: integer}]}
                fairness: *fairness
                candidates:
                  type: array
                  maxItems: 2000
                  items: {type: object, required: [id], properties: {id: *given, score: {type: number}}}
      responses:
        "200":
          description: The candidates in their new order, without those dismissed or blocked
          content:
            application/json:
              schema:
                type: object
                required: [goal, candidates]
                properties:
                  goal: {type: string}
                  candidates:
                    type: array
                    items:
                      type: object
                      required: [id, score, gain, blend]
                      properties: {id: {type: string}, score: {type: number, description: As given}, gain: {type: number}, blend: {type: number}}
        default: *refusal
  /v1/what-if:
    post:
      summary: The true effect of some edits on a link goal. Nothing changes
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                goal: {type: string}
                edits:
                  type: array
                  maxItems: 1000
                  items:
                    type: object
                    required: [source, target]
                    properties: {action: {type: string, enum: [add, rewire, remove]}, source: *given, target: *given, replaces: *given, weight: {type: number}}
      responses:
        "200":
          description: The goal's figure without and with the edits
          content:
            application/json:
              schema:
                type: object
                required: [before, after, error, gain]
                properties: {before: {type: number}, after: {type: number}, error: {type: number}, gain: {type: number}, group: {type: string}}
        default: *refusal
  /v1/verify:
    post:
      summary: Compare the graph with Neo4j, and the metrics with a fresh computation
      responses:
        "200":
          description: What differs
          content:
            application/json:
              schema:
                type: object
                required: [drift, checked, wrong]
                properties:
                  drift: &drift {type: object, nullable: true, additionalProperties: {type: integer}}
                  checked: *ids
                  wrong: *ids
        default: *refusal
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  responses:
    Refusal:
      description: Why there is no answer
      content: {application/json: {schema: {type: object, required: [error], properties: {error: {type: string}}}}}
  schemas:
    Figure:
      type: object
      required: [metric, value, error]
      properties: {metric: {type: string}, group: {type: string}, value: {type: number}, error: {type: number}, fair: {type: number}, age: *age}
    Recommendation:
      type: object
      required: [rank, action, source, gain]
      properties:
        rank: {type: integer}
        action: {type: string, enum: [add, rewire, seed]}
        source: {type: string}
        target: {type: string}
        replaces: {type: string}
        weight: {type: number}
        gain: {type: number}
    Standing:
      type: object
      required: [goal, method, before, after, error, recommendations, run, time, age, tally]
      properties:
        goal: {type: string}
        method: {type: string}
        group: {type: string}
        target: {type: number}
        before: {type: number, nullable: true}
        after: {type: number, nullable: true}
        error: {type: number}
        stopped: {type: string}
        influence: {type: object}
        recommendations: {type: array, items: {$ref: "#/components/schemas/Recommendation"}}
        run: {type: string}
        time: {type: string, format: date-time}
        age: {type: number, description: Seconds since the run}
        tally:
          type: object
          required: [recommended, accepted, withdrawn, acceptance_rate, predicted_gain, realised_gain]
          additionalProperties: {type: number}
    Part:
      type: object
      description: The graph or one metric, with the fields that audit prints
      required: [groups, age, position]
      properties: {groups: {type: object}, withheld_groups: {type: integer}, age: *age, position: *position}
    Report:
      type: object
      required: [graph, stream, goals, figures, findings]
      additionalProperties: {$ref: "#/components/schemas/Part"}
      properties:
        graph: {$ref: "#/components/schemas/Part"}
        goals: {type: array, items: {$ref: "#/components/schemas/Standing"}}
        figures: {type: array, description: The main ones in one list, items: {$ref: "#/components/schemas/Figure"}}
        findings:
          type: array
          items: {type: object, required: [metric, text], properties: {metric: {type: string}, text: {type: string}, goal: {type: string}}}
        stream:
          type: object
          required: [name, caught_up, applied, rejected, stale, skipped, position, lag]
          properties:
            name: {type: string}
            caught_up: {type: boolean}
            applied: {type: integer}
            rejected: {type: integer}
            stale: {type: integer}
            skipped: {type: integer}
            unwritten: {type: integer}
            position: *position
            lag: {type: integer, nullable: true}
            mirror_lag: {type: integer, nullable: true}
            drift: *drift
