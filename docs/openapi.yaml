openapi: 3.1.0
info:
  title: akalias admin API
  version: '1'
  description: >-
    Provisions subscribers and resolves aliases; admin.md explains it. A change is answered once it is
    durable. A path that is not here gets 404, and a method that is not here 405, each with a Problem.
servers:
  - url: http://127.0.0.1:8460

paths:
  /healthz:
    get:
      operationId: checkHealth
      summary: Whether the process answers
      security: []
      responses:
        '200':
          description: It does.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Ok'}
        '400': {$ref: '#/components/responses/BadRequest'}

  /readyz:
    get:
      operationId: checkReadiness
      summary: Whether the server should be given requests
      security: []
      responses:
        '200':
          description: Its store works, and it is not stopping.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Ok'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /metrics:
    get:
      operationId: readMetrics
      summary: Metrics for Prometheus
      security: [{token: [read]}]
      responses:
        '200':
          description: In the text format 0.0.4, also while the database is away.
          content:
            text/plain:
              schema: {type: string}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/TooMany'}

  /v1:
    get:
      operationId: listRoutes
      summary: The server's version and routes
      security: [{token: [read]}]
      responses:
        '200':
          description: Every route, with the right that it needs.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Index'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/TooMany'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/subscribers:
    get:
      operationId: listSubscribers
      summary: List subscribers, a page at a time
      security: [{token: [read]}]
      parameters:
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: A page, in no particular order.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SubscriberPage'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/TooMany'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: createSubscriber
      summary: Add a subscriber
      description: >-
        It needs k with opc or op, or else random_keys.
      security: [{token: [provision]}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewSubscriber'}
      responses:
        '201':
          description: It was added.
          headers:
            Location:
              required: true
              schema: {type: string}
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Change'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/subscribers/{imsi}:
    parameters:
      - $ref: '#/components/parameters/imsi'
    get:
      operationId: readSubscriber
      summary: Show a subscriber
      security: [{token: [read]}]
      responses:
        '200':
          description: Its settings, without keys or aliases.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Subscriber'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/TooMany'}
        '503': {$ref: '#/components/responses/Unavailable'}
    patch:
      operationId: changeSubscriber
      summary: Change a subscriber
      description: >-
        What is not named stays. A new K or scheme ends the old card's aliases and registrations.
      security: [{token: [provision]}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SubscriberChange'}
      responses:
        '200':
          description: It was changed.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Change'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: removeSubscriber
      summary: Remove a subscriber and its keys
      security: [{token: [provision]}]
      responses:
        '200':
          description: It was removed.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Change'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/TooMany'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/subscribers/{imsi}/detach:
    parameters:
      - $ref: '#/components/parameters/imsi'
    post:
      operationId: detachSubscriber
      summary: End a subscriber's registrations
      security: [{token: [provision]}]
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Nothing'}
      responses:
        '200':
          description: The cancellations are stored, and will be sent.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Change'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/subscribers/{imsi}/card:
    parameters:
      - $ref: '#/components/parameters/imsi'
    post:
      operationId: issueCard
      summary: Issue a soft card with new keys
      description: >-
        The subscriber gets a new K and OPc, which lock out any card that it had.
        The request is written to the audit log.
      security: [{token: [provision]}]
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/CardOrder'}
      responses:
        '200':
          description: The card file. It cannot be fetched again.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Card'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/import:
    post:
      operationId: importFile
      summary: Import a key file, all or nothing
      description: >-
        The body is a file in any format that `akalias import` reads, of up to 64 MiB and
        100,000 subscribers. Any media type but multipart will do.
      security: [{token: [provision]}]
      parameters:
        - name: format
          in: query
          description: By default it is detected.
          schema: {type: string}
        - name: scheme
          in: query
          description: By default the file's own, or else plain.
          schema: {$ref: '#/components/schemas/Scheme'}
        - name: op
          in: query
          description: The operator's OP in hex, for rows that have only K.
          schema: {type: string}
        - name: profile
          in: query
          description: A configured profile, in place of the file's.
          schema: {type: string}
        - name: sqn_base
          in: query
          description: For a table that does not settle it.
          schema: {type: string, enum: [decimal, hex]}
        - name: dry_run
          in: query
          description: Check and count, but store nothing.
          schema: {type: boolean, default: false}
        - name: update
          in: query
          description: Take the file's settings for known subscribers.
          schema: {type: boolean, default: false}
        - name: replace_keys
          in: query
          description: Take the file's keys for known subscribers.
          schema: {type: boolean, default: false}
        - name: skip_unsupported
          in: query
          description: Pass over rows that cannot be served.
          schema: {type: boolean, default: false}
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        '200':
          description: What was done, or would be.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ImportReport'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/profiles:
    get:
      operationId: listProfiles
      summary: List profiles, a page at a time
      security: [{token: [read]}]
      parameters:
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: Those of akalias.yaml, and then subscribers' own.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ProfilePage'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/TooMany'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/profiles/{name}:
    parameters:
      - $ref: '#/components/parameters/name'
    get:
      operationId: readProfile
      summary: Show a profile
      security: [{token: [read]}]
      responses:
        '200':
          description: The profile.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Profile'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/TooMany'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/aliases/{alias}:
    parameters:
      - $ref: '#/components/parameters/alias'
    get:
      operationId: resolveAlias
      summary: Find who held an alias
      description: >-
        The question is first written to the audit log. If nobody held the alias, it is 404.
      security: [{token: [resolve]}]
      parameters:
        - name: at
          in: query
          description: By default, whoever held it last.
          schema: {$ref: '#/components/schemas/Time'}
        - name: reason
          in: query
          description: For the audit log.
          schema: {$ref: '#/components/schemas/Reason'}
      responses:
        '200':
          description: The holding.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Holding'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/TooMany'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/resolve:
    post:
      operationId: resolveAliases
      summary: Find who held many aliases
      description: >-
        The questions are first written to the audit log.
      security: [{token: [resolve]}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Questions'}
      responses:
        '200':
          description: One holding for each alias, in their order.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Holdings'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '503': {$ref: '#/components/responses/Unavailable'}

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: From `akalias token add`. Of the rights read, provision and resolve, none includes another.

  parameters:
    imsi:
      name: imsi
      in: path
      required: true
      schema: {$ref: '#/components/schemas/Imsi'}
    alias:
      name: alias
      in: path
      required: true
      schema: {$ref: '#/components/schemas/Imsi'}
    name:
      name: name
      in: path
      required: true
      schema: {type: string, maxLength: 63}
    limit:
      name: limit
      in: query
      description: A page may have fewer, or none, and still not be the last.
      schema: {type: integer, minimum: 1, maximum: 1000, default: 100}
    cursor:
      name: cursor
      in: query
      description: The `next` of the page before.
      schema: {type: string}

  responses:
    BadRequest:
      description: A field, a parameter or the body is malformed, unknown or missing.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/FieldProblem'}
    Unauthorized:
      description: The token is missing, wrong or removed.
      headers:
        WWW-Authenticate:
          required: true
          schema: {type: string}
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/FieldProblem'}
    Forbidden:
      description: The token lacks the right.
      headers:
        WWW-Authenticate:
          required: true
          schema: {type: string}
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/FieldProblem'}
    NotFound:
      description: There is no such subscriber, profile or holding.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/FieldProblem'}
    Conflict:
      description: What is stored forbids it. Nothing has changed.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/FieldProblem'}
    TooLarge:
      description: The body is over a limit.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/FieldProblem'}
    TooMany:
      description: This address has sent too many wrong tokens, or too many large requests are under way.
      headers:
        Retry-After:
          required: true
          schema: {type: string}
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/FieldProblem'}
    Unavailable:
      description: The database is away, or the server is stopping. A change may or may not have been made.
      headers:
        Retry-After:
          required: true
          schema: {type: string}
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}

  schemas:
    Imsi: {type: string, pattern: '^[0-9]{6,15}$'}
    Time: {type: string, format: date-time}
    Reason: {type: string, minLength: 1, maxLength: 255}
    Scheme: {type: string, description: 'plain, alias, or a published one.'}
    Key: {type: string, pattern: '^([0-9a-fA-F]{32}){1,2}$'}
    Next: {type: [string, 'null'], description: The cursor of the next page. It is null on the last.}
    Nothing: {type: object, additionalProperties: false}
    Ok:
      type: object
      required: [status]
      additionalProperties: false
      properties:
        status: {const: ok}
    Problem:
      type: object
      description: RFC 9457.
      required: [status, detail]
      additionalProperties: false
      properties:
        status: {type: integer}
        detail: {type: string, minLength: 1}
        field:
          type: string
          description: The member, parameter or header at fault; or `body`, `path` or `method`.
    FieldProblem:
      allOf:
        - $ref: '#/components/schemas/Problem'
        - required: [field]
    Index:
      type: object
      required: [version, routes]
      additionalProperties: false
      properties:
        version: {type: string}
        routes:
          type: array
          items:
            type: object
            required: [method, path, right]
            additionalProperties: false
            properties:
              method: {type: string}
              path: {type: string}
              right: {enum: [read, provision, resolve, null]}

    CommonSettings:
      type: object
      properties:
        scheme: {$ref: '#/components/schemas/Scheme'}
        amf: {type: string, pattern: '^[0-9a-fA-F]{4}$'}
        sqn:
          type: integer
          minimum: 0
          maximum: 281474976710655
          description: The last one used. Under a scheme that hides the IMSI it is not shown.
        algorithm: {enum: [milenage, tuak]}
        res_len: {type: integer, minimum: 4, maximum: 16}
        iterations: {type: integer, minimum: 1, maximum: 255, description: Of Keccak in TUAK.}
        ind_bits: {type: integer, minimum: 0}
        method: {enum: [5G_AKA, EAP_AKA_PRIME]}
        iccid: {type: [string, 'null'], maxLength: 20}
        msisdn: {type: [string, 'null'], pattern: '^\+?[0-9]{1,15}$'}
        ipv4: {type: [string, 'null'], description: A static address on the default APN.}
        profile:
          description: The name of a profile, or the subscriber's own. null stands for `default`.
          oneOf:
            - type: [string, 'null']
            - $ref: '#/components/schemas/ProfileSettings'
        barred: {type: boolean}
        reveal: {type: boolean, description: Send the MSISDN and addresses under an alias too.}
    KeySettings:
      type: object
      properties:
        k: {$ref: '#/components/schemas/Key'}
        opc: {$ref: '#/components/schemas/Key'}
        op: {$ref: '#/components/schemas/Key'}
        random_keys: {type: boolean, description: Make K and OPc up.}
        force: {type: boolean, description: 'Allow a lower SQN, or any under a scheme that hides the IMSI.'}
    NewSubscriber:
      type: object
      allOf:
        - $ref: '#/components/schemas/CommonSettings'
        - $ref: '#/components/schemas/KeySettings'
      required: [imsi]
      unevaluatedProperties: false
      properties:
        imsi: {$ref: '#/components/schemas/Imsi'}
    SubscriberChange:
      type: object
      allOf:
        - $ref: '#/components/schemas/CommonSettings'
        - $ref: '#/components/schemas/KeySettings'
      minProperties: 1
      unevaluatedProperties: false
    Subscriber:
      type: object
      allOf:
        - $ref: '#/components/schemas/CommonSettings'
      required: [imsi, scheme, amf, algorithm, res_len, ind_bits, method, profile, barred, reveal]
      unevaluatedProperties: false
      properties:
        imsi: {$ref: '#/components/schemas/Imsi'}
        issued: {type: boolean, description: 'Whether it has its card, under a scheme with aliases.'}
    SubscriberPage:
      type: object
      required: [subscribers, next, total]
      additionalProperties: false
      properties:
        subscribers: {type: array, items: {$ref: '#/components/schemas/Subscriber'}}
        next: {$ref: '#/components/schemas/Next'}
        total: {type: integer, description: Of the whole site.}
    Change:
      type: object
      required: [imsi, cancellations]
      additionalProperties: false
      properties:
        imsi: {$ref: '#/components/schemas/Imsi'}
        cancellations: {type: integer, description: How many registrations it ended.}
    ImportReport:
      type: object
      required: [format, added, updated, unchanged, skipped, dry_run, notes]
      additionalProperties: false
      properties:
        format: {type: string}
        added: {type: integer}
        updated: {type: integer}
        unchanged: {type: integer}
        skipped: {type: integer}
        dry_run: {type: boolean}
        notes:
          type: array
          items:
            type: object
            required: [what, count]
            additionalProperties: false
            properties:
              what: {type: string}
              count: {type: integer}

    CardOrder:
      type: object
      additionalProperties: false
      properties:
        replace:
          type: boolean
          description: Needed unless the subscriber's scheme has aliases and its keys were never used.
        pin: {type: string, pattern: '^[0-9]{4,8}$'}
        suci_key:
          type: integer
          minimum: 0
          maximum: 255
          description: By default the lowest id. 0 is the null scheme.
    Card:
      type: object
      description: A card file, with more members than these (formats.md). Save it as it is.
      required: [format, scheme, identity, k, opc]
      properties:
        format: {type: integer}
        scheme: {$ref: '#/components/schemas/Scheme'}
        identity: {type: string}
        k: {$ref: '#/components/schemas/Key'}
        opc: {$ref: '#/components/schemas/Key'}
        k_group: {$ref: '#/components/schemas/Key'}
        bucket: {type: integer}

    ProfileSettings:
      type: object
      description: In the words of akalias.yaml (configuration.md).
      additionalProperties: false
      properties:
        ambr: {$ref: '#/components/schemas/Ambr'}
        access_restrictions: {type: integer}
        periodic_update: {type: [string, integer], examples: [54m]}
        circuit_switched: {type: boolean}
        apns:
          type: array
          minItems: 1
          maxItems: 32
          items:
            oneOf:
              - type: string
              - $ref: '#/components/schemas/Apn'
    Ambr:
      type: object
      additionalProperties: false
      properties:
        uplink: {type: string, examples: [100 Mbps]}
        downlink: {type: string, examples: [1 Gbps]}
    Apn:
      type: object
      required: [name]
      additionalProperties: false
      properties:
        name: {type: string}
        type: {enum: [ipv4, ipv6, ipv4v6]}
        qci: {type: integer, minimum: 1, maximum: 254}
        priority: {type: integer, minimum: 1, maximum: 15}
        may_preempt: {type: boolean}
        preemptable: {type: boolean}
        ambr: {$ref: '#/components/schemas/Ambr'}
        sst: {type: integer, minimum: 0, maximum: 255}
        sd: {type: string, pattern: '^[0-9a-fA-F]{6}$'}
        ipv4: {type: string}
        ipv6: {type: string}
    Profile:
      type: object
      required: [name, source, settings]
      additionalProperties: false
      properties:
        name: {type: string, description: "Subscribers' own are named by a number behind `_`."}
        source: {enum: [configuration, subscribers]}
        settings: {$ref: '#/components/schemas/ProfileSettings'}
    ProfilePage:
      type: object
      required: [profiles, next]
      additionalProperties: false
      properties:
        profiles: {type: array, items: {$ref: '#/components/schemas/Profile'}}
        next: {$ref: '#/components/schemas/Next'}

    Questions:
      type: object
      required: [aliases]
      additionalProperties: false
      properties:
        aliases:
          type: array
          minItems: 1
          maxItems: 100000
          items: {$ref: '#/components/schemas/Imsi'}
        at: {$ref: '#/components/schemas/Time'}
        reason: {$ref: '#/components/schemas/Reason'}
    Holding:
      type: object
      required: [alias, imsi, from, until]
      additionalProperties: false
      properties:
        alias: {$ref: '#/components/schemas/Imsi'}
        imsi: {type: [string, 'null'], description: It is null if nobody held the alias then.}
        from: {type: [string, 'null'], format: date-time}
        until: {type: [string, 'null'], format: date-time, description: It is null while it lasts.}
    Holdings:
      type: object
      required: [holdings]
      additionalProperties: false
      properties:
        holdings: {type: array, items: {$ref: '#/components/schemas/Holding'}}
