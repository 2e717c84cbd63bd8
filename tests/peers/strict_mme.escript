#!/usr/bin/env escript
%% An MME on Erlang's Diameter. For each message it prints what it was, its result, the number of
%% its vectors, and the faults that the decoder found.
-module(strict_mme).
-mode(compile).
-include_lib("diameter/include/diameter.hrl").
-export([main/1, peer_up/3, peer_down/3, pick_peer/4, prepare_request/3, prepare_retransmit/3,
         handle_answer/4, handle_error/4, handle_request/3]).

-define(HOME, <<16#00, 16#f1, 16#10>>).

main([Dictionary, Port, Imsi, Alias, Resync]) ->
    register(main, self()),
    {ok, [Forms]} = diameter_make:codec(Dictionary, [return, forms]),
    {ok, s6a, Code} = compile:forms(Forms),
    {module, s6a} = code:load_binary(s6a, Dictionary, Code),
    connect(list_to_integer(Port)),
    Unheld = "001019000000000",
    ask(vectors, 'AIR', Imsi, wanted(3, [])),
    ask(resync, 'AIR', Imsi, wanted(1, [binary:decode_hex(list_to_binary(Resync))])),
    ask(alias, 'AIR', Alias, wanted(3, [])),
    ask(decoy, 'AIR', Unheld, wanted(3, [])),
    ask(unknown, 'AIR', "001010000000099", wanted(1, [])),
    ask(bad_auts, 'AIR', Imsi, wanted(1, [<<0:240>>])),
    ask(other_plmn, 'AIR', Imsi, (wanted(1, []))#{'Visited-PLMN-Id' => <<16#99, 16#f9, 16#99>>}),
    ask(no_vectors, 'AIR', Imsi, wanted(0, [])),
    Location = #{'RAT-Type' => 1004, 'ULR-Flags' => 34, 'Visited-PLMN-Id' => ?HOME},
    ask(location, 'ULR', Imsi, Location),
    ask(alias_location, 'ULR', Alias, Location),
    ask(decoy_location, 'ULR', Unheld, Location),
    ask(notify, 'NOR', Imsi, #{}),
    ask(other_mme, 'ULR', Imsi, Location#{'Origin-Host' => "other.test"}),
    receive {cancel, Words} -> io:format("cancel ~s ~p ~p~n", Words) after 20000 -> halt(1) end,
    ask(purge, 'PUR', Imsi, #{}),
    ok = diameter:stop_service(mme).

connect(Port) ->
    ok = diameter:start(),
    ok = diameter:start_service(mme, [
        {'Origin-Host', "erlang.test"}, {'Origin-Realm', "test"}, {'Vendor-Id', 0},
        {'Product-Name', "strict"}, {'Auth-Application-Id', [16777251]},
        {decode_format, map}, {string_decode, false}, {strict_mbit, true},
        {application, [{alias, common}, {dictionary, diameter_gen_base_rfc6733}, {module, ?MODULE}]},
        {application, [{alias, s6a}, {dictionary, s6a}, {module, ?MODULE},
                       {answer_errors, callback}, {request_errors, callback}]}]),
    true = diameter:subscribe(mme),
    {ok, _} = diameter:add_transport(mme, {connect, [
        {transport_module, diameter_tcp},
        {transport_config, [{raddr, {127, 0, 0, 1}}, {rport, Port}]}]}),
    receive
        #diameter_event{info = {up, _, _, _, #diameter_packet{errors = []}}} -> ok
    after 20000 -> halt(1)
    end.

wanted(Count, Resync) ->
    #{'Visited-PLMN-Id' => ?HOME,
      'Requested-EUTRAN-Authentication-Info' =>
          [#{'Number-Of-Requested-Vectors' => [Count], 'Re-Synchronization-Info' => Resync}]}.

origin() ->
    #{'Auth-Session-State' => 1, 'Origin-Host' => "erlang.test", 'Origin-Realm' => "test"}.

ask(Name, Command, User, Own) ->
    Common = (origin())#{'Session-Id' => diameter:session_id("erlang.test"),
                         'Destination-Realm' => "localdomain", 'User-Name' => User},
    #diameter_packet{msg = [_ | Answer], errors = Errors} =
        diameter:call(mme, s6a, [Command | maps:merge(Common, Own)], [{timeout, 20000}]),
    io:format("~s ~p ~p ~p~n", [Name, result(Answer), vectors(Answer), Errors]).

result(#{'Result-Code' := [_], 'Experimental-Result' := [_]}) -> both;
result(#{'Result-Code' := [Code]}) -> Code;
result(#{'Experimental-Result' := [#{'Vendor-Id' := 10415, 'Experimental-Result-Code' := Code}]}) ->
    Code.

vectors(#{'Authentication-Info' := [#{'E-UTRAN-Vector' := Vectors}]}) -> length(Vectors);
vectors(_) -> 0.

handle_request(#diameter_packet{msg = ['CLR' | Request], errors = Errors}, _, _) ->
    #{'Session-Id' := Session, 'User-Name' := User, 'Cancellation-Type' := Type} = Request,
    main ! {cancel, [User, Type, Errors]},
    {reply, ['CLA' | (origin())#{'Session-Id' => Session, 'Result-Code' => [2001]}]}.

peer_up(_, _, State) -> State.
peer_down(_, _, State) -> State.
pick_peer([Peer | _], _, _, _) -> {ok, Peer}.
prepare_request(Packet, _, _) -> {send, Packet}.
prepare_retransmit(Packet, _, _) -> {send, Packet}.
handle_answer(Packet, _, _, _) -> Packet.
handle_error(Reason, _, _, _) -> {error, Reason}.
