-- A database as the first release wrote it. Every release must open it; never edit it.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE areas (
	name TEXT NOT NULL,
	secret TEXT NOT NULL,
	PRIMARY KEY (name)
);
INSERT INTO "areas" VALUES('default','00');
CREATE TABLE drivers (
	area TEXT NOT NULL,
	id TEXT NOT NULL,
	status TEXT NOT NULL,
	active BOOLEAN NOT NULL,
	record JSON NOT NULL,
	PRIMARY KEY (area, id)
);
INSERT INTO "drivers" VALUES('default','car','on_duty',1,'{"id":"car","shift":{"id":"039a8cbfd231b5bb","name":"Dee","origin_lat":40.0,"origin_lon":-74.0,"destination_lat":null,"destination_lon":null,"seats":4,"earliest":1797829687,"latest":null,"wishes":{"tags":["ramp"],"needs":[],"avoid":[],"circle":null,"circle_only":false},"max_detour":null,"min_pay_per_km":null,"min_profit":null,"tolls":0},"split":"commission","status":"on_duty","stops":[{"action":"pickup","rider":"r_89de12976f0a49ad805a","leg":1,"lat":40.053959,"lon":-74.0,"time":1797829846},{"action":"dropoff","rider":"r_89de12976f0a49ad805a","leg":1,"lat":40.071946,"lon":-74.0,"time":1797830158},{"action":"dropoff","rider":"r_c75aae2de5efa2762f93","leg":1,"lat":40.080939,"lon":-74.0,"time":1797830314}],"driven":[],"settled":0,"tolls_shared":false,"earned":1136}');
CREATE TABLE events (
	area TEXT NOT NULL,
	id BIGINT NOT NULL,
	time BIGINT NOT NULL,
	kind TEXT NOT NULL,
	rider TEXT,
	driver TEXT,
	record JSON NOT NULL,
	PRIMARY KEY (area, id)
);
INSERT INTO "events" VALUES('default',1,1797829687,'on_duty',NULL,'car','{"id":1,"time":1797829687,"kind":"on_duty","rider":null,"driver":"car","leg":null,"lat":40.0,"lon":-74.0,"due":null,"quote":null,"reason_code":null,"reason":null}');
INSERT INTO "events" VALUES('default',2,1797829687,'requested','r_3954861b053275b072de',NULL,'{"id":2,"time":1797829687,"kind":"requested","rider":"r_3954861b053275b072de","driver":null,"leg":null,"lat":40.0,"lon":-74.0,"due":1797829687,"quote":1420,"reason_code":null,"reason":null}');
INSERT INTO "events" VALUES('default',3,1797829688,'matched','r_3954861b053275b072de','car','{"id":3,"time":1797829688,"kind":"matched","rider":"r_3954861b053275b072de","driver":"car","leg":1,"lat":40.0,"lon":-74.0,"due":1797829688,"quote":null,"reason_code":null,"reason":null}');
INSERT INTO "events" VALUES('default',4,1797829688,'rerouted',NULL,'car','{"id":4,"time":1797829688,"kind":"rerouted","rider":null,"driver":"car","leg":null,"lat":null,"lon":null,"due":null,"quote":null,"reason_code":null,"reason":null}');
INSERT INTO "events" VALUES('default',5,1797829688,'pickup','r_3954861b053275b072de','car','{"id":5,"time":1797829688,"kind":"pickup","rider":"r_3954861b053275b072de","driver":"car","leg":1,"lat":40.0,"lon":-74.0,"due":null,"quote":null,"reason_code":null,"reason":null}');
INSERT INTO "events" VALUES('default',6,1797829688,'dropoff','r_3954861b053275b072de','car','{"id":6,"time":1797829688,"kind":"dropoff","rider":"r_3954861b053275b072de","driver":"car","leg":1,"lat":40.044966,"lon":-74.0,"due":null,"quote":null,"reason_code":null,"reason":null}');
INSERT INTO "events" VALUES('default',7,1797829688,'served','r_3954861b053275b072de',NULL,'{"id":7,"time":1797829688,"kind":"served","rider":"r_3954861b053275b072de","driver":null,"leg":null,"lat":null,"lon":null,"due":null,"quote":null,"reason_code":null,"reason":null}');
INSERT INTO "events" VALUES('default',8,1797829688,'requested','r_c75aae2de5efa2762f93',NULL,'{"id":8,"time":1797829688,"kind":"requested","rider":"r_c75aae2de5efa2762f93","driver":null,"leg":null,"lat":40.044966,"lon":-74.0,"due":1797829688,"quote":1186,"reason_code":null,"reason":null}');
INSERT INTO "events" VALUES('default',9,1797829689,'matched','r_c75aae2de5efa2762f93','car','{"id":9,"time":1797829689,"kind":"matched","rider":"r_c75aae2de5efa2762f93","driver":"car","leg":1,"lat":40.044966,"lon":-74.0,"due":1797829689,"quote":null,"reason_code":null,"reason":null}');
INSERT INTO "events" VALUES('default',10,1797829689,'rerouted',NULL,'car','{"id":10,"time":1797829689,"kind":"rerouted","rider":null,"driver":"car","leg":null,"lat":null,"lon":null,"due":null,"quote":null,"reason_code":null,"reason":null}');
INSERT INTO "events" VALUES('default',11,1797829689,'pickup','r_c75aae2de5efa2762f93','car','{"id":11,"time":1797829689,"kind":"pickup","rider":"r_c75aae2de5efa2762f93","driver":"car","leg":1,"lat":40.044966,"lon":-74.0,"due":null,"quote":null,"reason_code":null,"reason":null}');
INSERT INTO "events" VALUES('default',12,1797829689,'requested','r_89de12976f0a49ad805a',NULL,'{"id":12,"time":1797829689,"kind":"requested","rider":"r_89de12976f0a49ad805a","driver":null,"leg":null,"lat":40.053959,"lon":-74.0,"due":1797829689,"quote":718,"reason_code":null,"reason":null}');
INSERT INTO "events" VALUES('default',13,1797829690,'matched','r_89de12976f0a49ad805a','car','{"id":13,"time":1797829690,"kind":"matched","rider":"r_89de12976f0a49ad805a","driver":"car","leg":1,"lat":40.053959,"lon":-74.0,"due":1797829846,"quote":null,"reason_code":null,"reason":null}');
INSERT INTO "events" VALUES('default',14,1797829690,'rerouted',NULL,'car','{"id":14,"time":1797829690,"kind":"rerouted","rider":null,"driver":"car","leg":null,"lat":null,"lon":null,"due":null,"quote":null,"reason_code":null,"reason":null}');
CREATE TABLE positions (
	area TEXT NOT NULL,
	id TEXT NOT NULL,
	record JSON NOT NULL,
	PRIMARY KEY (area, id)
);
INSERT INTO "positions" VALUES('default','car','{"lat":40.044966,"lon":-74.0,"time":1797829689}');
CREATE TABLE quotes (
	area TEXT NOT NULL,
	id TEXT NOT NULL,
	expires BIGINT NOT NULL,
	record JSON NOT NULL,
	PRIMARY KEY (area, id)
);
INSERT INTO "quotes" VALUES('default','q_3954861b053275b072de',1797829808,'{"id":"q_3954861b053275b072de","trip":{"person":"ann","name":"Ann","origin_lat":40.0,"origin_lon":-74.0,"destination_lat":40.044966,"destination_lon":-74.0,"earliest":1797829687,"latest":null,"party":1,"max_transfers":0,"alone":false,"wishes":{"tags":[],"needs":["ramp"],"avoid":[],"circle":null,"circle_only":false},"direct_seconds":780,"direct_meters":6500},"fare":1420,"expires":1797829808}');
INSERT INTO "quotes" VALUES('default','q_c75aae2de5efa2762f93',1797829809,'{"id":"q_c75aae2de5efa2762f93","trip":{"person":null,"name":null,"origin_lat":40.044966,"origin_lon":-74.0,"destination_lat":40.080939,"destination_lon":-74.0,"earliest":1797829688,"latest":null,"party":1,"max_transfers":0,"alone":false,"wishes":{"tags":[],"needs":[],"avoid":[],"circle":null,"circle_only":false},"direct_seconds":624,"direct_meters":5200},"fare":1186,"expires":1797829809}');
INSERT INTO "quotes" VALUES('default','q_89de12976f0a49ad805a',1797829810,'{"id":"q_89de12976f0a49ad805a","trip":{"person":null,"name":null,"origin_lat":40.053959,"origin_lon":-74.0,"destination_lat":40.071946,"destination_lon":-74.0,"earliest":1797829689,"latest":null,"party":1,"max_transfers":0,"alone":false,"wishes":{"tags":[],"needs":[],"avoid":[],"circle":null,"circle_only":false},"direct_seconds":312,"direct_meters":2600},"fare":718,"expires":1797829810}');
CREATE TABLE replies (
	area TEXT NOT NULL,
	id TEXT NOT NULL,
	expires BIGINT NOT NULL,
	record JSON NOT NULL,
	PRIMARY KEY (area, id)
);
INSERT INTO "replies" VALUES('default','8254c329a92850f6d539dd376f4816ee2764517da5e0235514af433164480d7a',1797916089,'{"fingerprint":"df75029d3437404b539b0b6444f3fc01dd8aa930cc5612d14d1ff58e6cda80ad","made":"r_89de12976f0a49ad805a","expires":1797916089}');
CREATE TABLE rides (
	area TEXT NOT NULL,
	id TEXT NOT NULL,
	status TEXT NOT NULL,
	active BOOLEAN NOT NULL,
	ended BIGINT,
	wait BIGINT,
	fare BIGINT,
	record JSON NOT NULL,
	PRIMARY KEY (area, id)
);
INSERT INTO "rides" VALUES('default','r_3954861b053275b072de','served',0,1797829688,1,1420,'{"id":"r_3954861b053275b072de","trip":{"person":"ann","name":"Ann","origin_lat":40.0,"origin_lon":-74.0,"destination_lat":40.044966,"destination_lon":-74.0,"earliest":1797829687,"latest":null,"party":1,"max_transfers":0,"alone":false,"wishes":{"tags":[],"needs":["ramp"],"avoid":[],"circle":null,"circle_only":false},"direct_seconds":780,"direct_meters":6500},"quote":1420,"requested":1797829687,"ready":1797829687,"pickup_by":1797829987,"arrive_by":1797831067,"status":"served","legs":[{"driver":"car","origin_lat":40.0,"origin_lon":-74.0,"destination_lat":40.044966,"destination_lon":-74.0,"meters":6500,"onward_meters":null,"picked_up":1797829688,"dropped_off":1797829688,"fare":1420,"commission":284,"settled":true}],"deserted":false,"warned":null,"ended":1797829688,"reason_code":null,"reason":null,"reported_by":null}');
INSERT INTO "rides" VALUES('default','r_c75aae2de5efa2762f93','riding',1,NULL,1,NULL,'{"id":"r_c75aae2de5efa2762f93","trip":{"person":null,"name":null,"origin_lat":40.044966,"origin_lon":-74.0,"destination_lat":40.080939,"destination_lon":-74.0,"earliest":1797829688,"latest":null,"party":1,"max_transfers":0,"alone":false,"wishes":{"tags":[],"needs":[],"avoid":[],"circle":null,"circle_only":false},"direct_seconds":624,"direct_meters":5200},"quote":1186,"requested":1797829688,"ready":1797829688,"pickup_by":1797829988,"arrive_by":1797830912,"status":"riding","legs":[{"driver":"car","origin_lat":40.044966,"origin_lon":-74.0,"destination_lat":40.080939,"destination_lon":-74.0,"meters":5200,"onward_meters":null,"picked_up":1797829689,"dropped_off":null,"fare":0,"commission":0,"settled":false}],"deserted":false,"warned":null,"ended":null,"reason_code":null,"reason":null,"reported_by":null}');
INSERT INTO "rides" VALUES('default','r_89de12976f0a49ad805a','matched',1,NULL,NULL,NULL,'{"id":"r_89de12976f0a49ad805a","trip":{"person":null,"name":null,"origin_lat":40.053959,"origin_lon":-74.0,"destination_lat":40.071946,"destination_lon":-74.0,"earliest":1797829689,"latest":null,"party":1,"max_transfers":0,"alone":false,"wishes":{"tags":[],"needs":[],"avoid":[],"circle":null,"circle_only":false},"direct_seconds":312,"direct_meters":2600},"quote":718,"requested":1797829689,"ready":1797829689,"pickup_by":1797829989,"arrive_by":1797830601,"status":"matched","legs":[{"driver":"car","origin_lat":40.053959,"origin_lon":-74.0,"destination_lat":40.071946,"destination_lon":-74.0,"meters":2600,"onward_meters":null,"picked_up":null,"dropped_off":null,"fare":0,"commission":0,"settled":false}],"deserted":false,"warned":null,"ended":null,"reason_code":null,"reason":null,"reported_by":null}');
CREATE INDEX drivers_active ON drivers (area, active);
CREATE INDEX quotes_expires ON quotes (area, expires);
CREATE INDEX rides_active ON rides (area, active, ended);
CREATE INDEX events_rider ON events (area, rider, id);
CREATE INDEX events_driver ON events (area, driver, id);
CREATE INDEX replies_expires ON replies (area, expires);
COMMIT;
