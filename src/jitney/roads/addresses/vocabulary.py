"""The words of addresses in many languages, in lower-case ASCII."""


def _table(text: str) -> dict[str, tuple[str, ...]]:
    """From entries such as `av,ave=avenue,avenida`."""
    table: dict[str, tuple[str, ...]] = {}
    for entry in text.split():
        words, meanings = entry.split("=")
        for word in words.split(","):
            table[word] = (*table.get(word, ()), *meanings.split(","))
    return table


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


ABBREVIATIONS = _table("""
    st=street,saint,sankt,sint,san,santa,santu str=strasse,street,straat,strada rd=road
    av,ave,avn=avenue,avenida,avinguda avda,avd=avenida bd,blvd,bld,boul,bvd,blv=boulevard
    dr=drive,doktor,doctor,docteur,doutor ln=lane ct=court cres,cr=crescent cl=close,calle sq=square
    pl=place,platz,plaza,plein,plac,plads,plass ter,terr,tce=terrace hwy=highway pkwy,pky=parkway
    cir=circle gdns=gardens gr,grv=grove pde=parade trl=trail wy=way expy=expressway aly=alley
    mt=mount,mont ft=fort pk=park hts=heights gt=great,gate,gata upr=upper lwr=lower
    ctr=centre,center center=centre
    stn,sta=station sta=santa sto=santo ste=sainte hosp=hospital univ=university
    n=north s=south,san,sao,santa e=east w=west,weg ne=northeast nw=northwest se=southeast
    sw=southwest first=1 second=2 third=3 fourth=4 fifth=5 sixth=6 seventh=7 eighth=8
    ninth=9 tenth=10 ier,premier=1
    r=rue,rua ch,chem=chemin rte=route imp=impasse all=allee al=allee,aleja,alameda qu=quai
    fg,fbg=faubourg esc=escalier pass,psg=passage prom=promenade crs=cours gal,gen=general
    mal=marechal pdt,pres=president pce=prince psse,pcesse=princesse prof=professor,professeur
    hbf=hauptbahnhof bhf,bf=bahnhof bgm=burgermeister gr=grosse,grosser kl=kleine,kleiner
    burg=burgemeester ln=laan c=calle,carrer,corso cra,kr=carrera ctra=carretera pza,plz=plaza
    pso,po=paseo cno=camino trav,tv=travessa,travesia pc,pca=praca estr=estrada lg,lgo=largo
    v=via,vagen,vej,vei vle=viale pza,pzza=piazza ple=piazzale cso=corso vic=vicolo
    tq,trq,tr=triq pjz=pjazza ul=ulica,ulice,ulitsa os=osiedle nam=namesti u=utca krt=korut
    pr,prosp=prospekt per=pereulok pl=ploshchad vul=vulitsya cad,cd=caddesi sok,sk=sokak,sokagi
    jl,jln=jalan g=gatan,gade,gasse k=katu t=tie pohj=pohjoinen et,etel=etelainen it=itainen
    lant=lantinen
""")
"""What a word may be short for."""
LAST_ONLY = _words("g k t u")
"""Anywhere but at the end of a name, these are somebody's initials."""

ENDINGS = _table("""
    str=strasse,straat,straede st=strasse,straat pl=platz,plein,plads,plass,plan ln=laan
    gr=gracht,grand kd=kade wg=weg al,all=allee gt=gate,gata,gatan vn=veien,vegen kj=kuja
    k=katu t=tie r=ranta,rinne p=polku g=gatan,gasse,gade,gata v=vagen,vej,vei,veien,vegur
    w=weg a=allee,aukio
""")
"""Likewise for the end of a compound, as in Hauptstr."""

STREET_TYPES = _table("""
    street,rue,rua,calle,carrer,strasse,straat,strada,via,triq,ulica,ulice,ulitsa,vulitsya=street
    utca,jalan,sokak,sokagi,katu,gatan,gade,odos=street
    road,route,triq,carretera,estrada,tie,vagen,vej,vei=road way,weg,chemin,camino=way
    avenue,avenida,avinguda,viale,vjal,laan,prospekt,caddesi=avenue
    boulevard,bulevardul,korut=boulevard lane,gasse,ruelle,pereulok,kuja=lane
    alley,sqaq,vicolo=alley allee,aleja,alameda=allee
    square,place,platz,plaza,piazza,pjazza,misrah,praca,plein,plac,namesti,ploshchad=square
    drive=drive court=court crescent=crescent close=close terrace=terrace highway=highway
    parkway=parkway circle=circle impasse=impasse quai,xatt=quay corso,cours=corso paseo=paseo
    escalier,escaliers=steps passage=passage promenade=promenade travessa,travesia=crossing
""")
"""Words that say what kind of street it is. Two that share a meaning translate each other."""

COMPOUND_ENDS = tuple(
    _words("strasse straat gasse platz allee weg laan plein katu kuja tie gatan vagen gade vej")
)

PARTICLES = _words("""
    the of de du des la le les l d del della delle dei degli di da do dos das el los las y et and
    und am an der den im in zum zur van het il ir is it ix iz ic id ta tal tas tat tar tad tan tax
    taz hal haz had has at a near railway train rail metro subway
""")
"""Words that people leave out of a name, or put in."""

SYNONYMS = {
    word: meanings[0]
    for word, meanings in _table("""
        bahnhof,gare,asema,rautatieasema,metroasema,juna,stazione,estacion,estacao,stacja=station
        dworzec,nadrazi,stasjon,jarnvagsstation=station
        flughafen,aeroport,aeropuerto,aeroporto,lentoasema,ajruport,luchthaven=airport
        hotelli,hotell=hotel san,sankt,sint,sant,santu,santa,sainte,sao=saint
    """).items()
}

UNITS = _words("""
    apt apartment appt app appartement flat unit suite ste floor fl flr level room rm block blk
    building bldg bat batiment entrance door stair staircase as asunto rappu krs kerros bst lgh tr
    og eg dg ug stock etage whg wohnung top stiege tur hinterhaus piso planta puerta pta izq izda
    dcha der bajo int interno scala piano andar esq dto lok kv th tv mf bus ground rear links rechts
""")
"""Words for a part of a building."""

POSTAL_WORDS = _words("cedex")
NUMBER_SIGNS = _words("no nr nro num number numero n nru hausnummer dom d")
NUMBER_SUFFIXES = _words("bis ter quater")

NO_PLACES = _words("""
    home myhome house work office theoffice school same none na unknown tbd tba tbc yes no other
    here there depot anywhere test reception various online remote address street start end
""")
"""What people write when they name no place, though some shop may be called so."""

COUNTRIES = _table("""
    deutschland=de osterreich=at schweiz,suisse,svizzera=ch suomi=fi sverige=se norge=no danmark=dk
    nederland,holland,thenetherlands=nl belgie,belgique=be espana=es italia=it polska=pl brasil=br
    cesko,czechia=cz magyarorszag=hu turkiye=tr eire=ie usa,unitedstatesofamerica=us
    uk,unitedkingdom,greatbritain,england,scotland,wales=gb
""")
"""Names besides the English ones of the time zone database."""
